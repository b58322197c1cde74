#include "journal.h"

#include <fcntl.h>
#include <unistd.h>

enum {
  BOOT_STAMP = 0,
  FILE_STAMP = 8,
  OLDEST = 32,
  NEWEST = 56,
  CLOSED_FILE_STAMP = 88,
  CLOSED_INODE = 96,
  SYNCED = 128,
  CLOSED_CHECKPOINT = 192,
  WORDS_LENGTH = 256,
  READER_SLOT_LENGTH = 256,
  SMALLEST_CAPACITY = 4096
};

static int measure(const rp_header *header, uint64_t *length) {
  RP_TRY(rp_require_range("capacity", header->capacity, SMALLEST_CAPACITY, RP_LARGEST_CAPACITY));
  RP_TRY(rp_check_channel_sizes(header));
  RP_TRY(rp_require_range("mode", header->mode, 0, 0));
  *length = rp_body_offset(header) + WORDS_LENGTH + (uint64_t)header->seats * READER_SLOT_LENGTH;
  return RINGPIPE_OK;
}

const rp_format rp_journal_format = {.kind = RINGPIPE_JOURNAL, .measure = measure};

/* Returns 0 if the kernel does not show its boot id. */
static uint64_t read_boot_stamp(void) {
  int descriptor = open("/proc/sys/kernel/random/boot_id", O_RDONLY | O_CLOEXEC);
  if (descriptor < 0) {
    return 0;
  }
  uint8_t id[64];
  ssize_t length = read(descriptor, id, sizeof id);
  close(descriptor);
  uint64_t stamp = 0;
  for (ssize_t i = 0; i < length && id[i] != '\n'; i++) {
    stamp = rp_mix(stamp + id[i]);
  }
  return length > 0 ? stamp | 1 : 0;
}

void rp_read_control(rp_journal *journal, const ringpipe_end *end) {
  journal->control = &end->file;
  journal->words = rp_body(end);
  journal->crc = rp_choose_crc32c();
  journal->boot_stamp = read_boot_stamp();
  journal->file_stamp = rp_mix(rp_mix(end->file.device) + end->file.inode) | 1;
}

/* These words change seldom, and Java's accesses to them are sequentially consistent. */
static uint64_t word(const rp_journal *journal, size_t offset) {
  return atomic_load(rp_word(journal->words + offset));
}

static bool is_same_boot(const rp_journal *journal) {
  return journal->boot_stamp != 0 && word(journal, BOOT_STAMP) == journal->boot_stamp;
}

bool rp_has_current_stamps(const rp_journal *journal) {
  return word(journal, FILE_STAMP) == journal->file_stamp && is_same_boot(journal);
}

rp_tail rp_tail_of(const rp_journal *journal) {
  if (is_same_boot(journal)) {
    return RP_INTACT;
  }
  /* An end takes its seat only in a journal that has been recovered. */
  for (uint32_t seat = 0, used = rp_seats_used(journal->control); seat < used; seat++) {
    if (rp_is_attached(journal->control, seat)) {
      return RP_INTACT;
    }
  }
  return journal->boot_stamp != 0 ? RP_AFTER_RESTART : RP_UNKNOWN_BOOT;
}

uint64_t rp_oldest_file(const rp_journal *journal) { return word(journal, OLDEST) & UINT32_MAX; }

uint64_t rp_newest_file(const rp_journal *journal) {
  return rp_max(rp_min(word(journal, NEWEST), UINT32_MAX), rp_oldest_file(journal));
}

/* Returns where an appender last closed, or 0 if that is not known or a recovery came since. */
static uint64_t closed_position(const rp_journal *journal) {
  rp_checkpoint closed = {word(journal, CLOSED_CHECKPOINT), word(journal, CLOSED_CHECKPOINT + 8),
                          (int64_t)word(journal, CLOSED_CHECKPOINT + 16)};
  uint64_t key = journal->control->header.channel_id ^ word(journal, BOOT_STAMP);
  uint64_t stamp = word(journal, FILE_STAMP);
  bool holds = word(journal, CLOSED_CHECKPOINT + 24) == rp_checkpoint_hash(key, &closed) &&
               (stamp == 0 || stamp == word(journal, CLOSED_FILE_STAMP));
  return holds ? closed.position : 0;
}

uint64_t rp_settled_before(const rp_journal *journal) {
  return rp_max(word(journal, SYNCED), closed_position(journal));
}

uint64_t rp_doubted_from(const rp_journal *journal) {
  if (journal->tail == RP_INTACT) {
    return UINT64_MAX;
  }
  /* A copy that was made on another boot met no power loss. */
  bool is_copy = word(journal, CLOSED_INODE) != journal->control->inode;
  return is_copy ? rp_settled_before(journal) : word(journal, SYNCED);
}
