#include "journal.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <unistd.h>

#define MAGIC UINT64_C(0x41544144474e4952)

enum {
  JOURNAL_ID = 8,
  INDEX = 16,
  CHECKPOINTS = 64,
  CHECKPOINT_LENGTH = 32,
  FIRST_FILE_LENGTH = 1 << 20,
  LONGEST_BLOCK = 64 << 10
};

static rp_data_file lay_out(const rp_header *header, uint64_t index) {
  uint64_t first = rp_max(FIRST_FILE_LENGTH, 2 * (uint64_t)header->max_message);
  uint64_t length = rp_min(header->capacity, first << rp_min(index, 30)) & ~UINT64_C(7);
  uint64_t block = rp_max(1, rp_min(LONGEST_BLOCK, rp_floor_power(length) / 8));
  uint64_t checkpoints = (length + block - 1) / block;
  return (rp_data_file){
      .index = index,
      .length = length,
      .checkpoints = checkpoints,
      .first_record = rp_align(CHECKPOINTS + checkpoints * CHECKPOINT_LENGTH, RP_LINE)};
}

static int path_of(const rp_journal *journal, uint64_t index, char *path) {
  char name[32];
  (void)snprintf(name, sizeof name, "%010" PRIu64 ".data", index);
  return rp_join_path(path, journal->control->path, name);
}

static int open_to_read(const char *path) {
  return rp_open_descriptor(path, O_RDONLY | O_NOCTTY | O_NONBLOCK);
}

size_t rp_read_words(const rp_journal *journal, uint64_t index, uint64_t offset, uint64_t *words,
                     size_t most) {
  char path[PATH_MAX];
  int descriptor = path_of(journal, index, path) == RINGPIPE_OK ? open_to_read(path) : -1;
  if (descriptor < 0) {
    return 0;
  }
  ssize_t bytes = pread(descriptor, words, most * sizeof *words, (off_t)offset);
  close(descriptor);
  return bytes < 0 ? 0 : (size_t)bytes / sizeof *words;
}

static int map(const char *path, rp_data_file *file) {
  int descriptor = open_to_read(path);
  if (descriptor < 0) {
    return errno == ENOENT ? RINGPIPE_NOT_FOUND : rp_system_error(errno, "open", path);
  }
  struct stat found;
  int result = RINGPIPE_NOT_FOUND;
  if (fstat(descriptor, &found) == 0 && S_ISREG(found.st_mode) &&
      (uint64_t)found.st_size == file->length) {
    result = rp_map_file(descriptor, file->length, false, path, &file->mapping);
  }
  close(descriptor);
  return result;
}

int rp_open_data_file(const rp_journal *journal, uint64_t index, rp_data_file *file) {
  const rp_header *header = &journal->control->header;
  *file = lay_out(header, index);
  char path[PATH_MAX];
  RP_TRY(path_of(journal, index, path));
  RP_TRY(map(path, file));
  file->base = file->mapping->base;
  /* After the open: a paused appender may have put a blank file in the place of a removed one. */
  if (index < rp_oldest_file(journal) || rp_load(file->base) != MAGIC ||
      rp_load(file->base + JOURNAL_ID) != header->channel_id ||
      rp_load(file->base + INDEX) != index) {
    rp_close_data_file(file);
    return RINGPIPE_NOT_FOUND;
  }
  return RINGPIPE_OK;
}

void rp_close_data_file(rp_data_file *file) {
  ringpipe_unpin(file->mapping);
  file->mapping = NULL;
}

bool rp_read_checkpoint(const rp_journal *journal, const rp_data_file *file, uint64_t entry,
                        rp_checkpoint *checkpoint) {
  const uint8_t *at = file->base + CHECKPOINTS + entry * CHECKPOINT_LENGTH;
  /* Acquire "checkpoint": pairs with the appender's release of the first word. */
  uint64_t first = rp_load(at);
  uint64_t offset = first & UINT32_MAX;
  *checkpoint = (rp_checkpoint){file->index << 32 | offset, rp_load_relaxed(at + 8),
                                (int64_t)rp_load_relaxed(at + 16)};
  return offset >= file->first_record && offset < file->length && offset % 8 == 0 &&
         first >> 32 == rp_checkpoint_hash(journal->control->header.channel_id, checkpoint) >> 32;
}

uint64_t rp_last_indexed(const rp_journal *journal, const rp_data_file *file) {
  for (uint64_t entry = file->checkpoints; entry-- > 0;) {
    rp_checkpoint checkpoint;
    if (rp_read_checkpoint(journal, file, entry, &checkpoint)) {
      return checkpoint.position;
    }
  }
  return file->index << 32;
}
