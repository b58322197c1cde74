#include "journal_maker.h"

#include "checksum.h"

#include <inttypes.h>
#include <sys/stat.h>

#define ID UINT64_C(0x1234567890abcdef)

enum { FILE_LENGTH = 4096, BLOCK = 512, FIRST_RECORD = 320, CONTROL_LENGTH = WORDS + 3 * 256 };
enum { NEWEST = WORDS + 56, MESSAGE = 2, PADDING = 3 };

static uint64_t mix(uint64_t value) { return value * UINT64_C(0x9e3779b97f4a7c15); }

static uint64_t position_of(const journal_maker *maker) {
  return maker->index << 32 | maker->offset;
}

static void write_checkpoints(journal_maker *maker) {
  for (; maker->checkpoints * BLOCK <= maker->offset; maker->checkpoints++) {
    uint64_t hash = mix(mix(mix(position_of(maker) ^ ID) + maker->sequence) + maker->time);
    size_t at = 64 + 32 * maker->checkpoints;
    write_word(maker->path, at + 8, maker->sequence);
    write_word(maker->path, at + 16, maker->time);
    write_word(maker->path, at, hash >> 32 << 32 | maker->offset);
  }
}

static void begin_file(journal_maker *maker, uint64_t index) {
  uint64_t words[FILE_LENGTH / 8] = {UINT64_C(0x41544144474e4952), ID, index};
  (void)snprintf(maker->path, sizeof maker->path, "journal/%010" PRIu64 ".data", index);
  write_file(maker->path, words, sizeof words);
  maker->index = index;
  maker->offset = FIRST_RECORD;
  maker->checkpoints = 0;
  write_checkpoints(maker);
}

journal_maker make_journal(void) {
  CHECK(mkdir("journal", 0700) == 0);
  uint64_t words[CONTROL_LENGTH / 8] = {
      UINT64_C(0x45504950474e4952), UINT64_C(9) << 32 | 1, 0, ID, CONTROL_LENGTH, FILE_LENGTH,
      UINT64_C(2) << 32 | LONGEST};
  seal_header((uint8_t *)words);
  /* The feature of notes comes after the checksum. */
  words[2] = 2;
  write_file(CONTROL, words, sizeof words);
  journal_maker maker = {.sequence = 1};
  begin_file(&maker, 0);
  mark_synced(&maker);
  return maker;
}

void stamp_journal(void) {
  uint8_t id[64];
  size_t length = read_file("/proc/sys/kernel/random/boot_id", id, sizeof id);
  uint64_t boot = 0;
  for (size_t i = 0; i + 1 < length; i++) {
    boot = mix(boot + id[i]);
  }
  struct stat control;
  CHECK(stat(CONTROL, &control) == 0);
  write_word(CONTROL, WORDS, boot | 1);
  write_word(CONTROL, WORDS + 8, mix(mix(control.st_dev) + control.st_ino) | 1);
}

void mark_synced(const journal_maker *maker) { write_word(CONTROL, SYNCED, position_of(maker)); }

static void settle(const journal_maker *maker, uint64_t state, uint64_t room, uint32_t crc) {
  uint64_t upper = state << 62 | room / 8 << 36;
  write_word(maker->path, maker->offset,
             upper | (crc ^ (mix(position_of(maker) ^ ID) + upper) >> 32));
}

static uint64_t room_for(uint64_t length) { return (24 + length + 7) / 8 * 8; }

/* The words are the record's from offset 8 on. */
static uint64_t append(journal_maker *maker, uint64_t state, const uint64_t *words) {
  uint64_t length = words[0] & UINT32_MAX;
  uint64_t room = room_for(length);
  if (maker->offset + room > FILE_LENGTH - 8) {
    journal_maker old = *maker;
    begin_file(maker, maker->index + 1);
    settle(&old, PADDING, 0, 0);
    write_word(CONTROL, NEWEST, maker->index);
  }
  for (uint64_t at = 8; at < room; at += 8) {
    write_word(maker->path, maker->offset + at, words[at / 8 - 1]);
  }
  settle(maker, state, room, rp_portable_crc32c((const uint8_t *)words, 16 + length));
  maker->offset += room;
  return maker->offset - room;
}

uint64_t room_for_number(uint64_t number) {
  uint8_t bytes[LONGEST];
  return room_for(make_message(number, bytes));
}

uint64_t append_number(journal_maker *maker, uint64_t number) {
  uint64_t words[3 + LONGEST / 8] = {0, 10 * number};
  words[0] = UINT64_C(7) << 32 | make_message(number, (uint8_t *)&words[2]);
  uint64_t offset = append(maker, MESSAGE, words);
  maker->sequence++;
  maker->time = words[1] > maker->time ? words[1] : maker->time;
  write_checkpoints(maker);
  return offset;
}

uint64_t append_note(journal_maker *maker, uint64_t type, uint64_t amount) {
  uint64_t words[] = {type << 32 | (type == POSITION_NOTE ? 24 : 0), amount, 1, 2, 3};
  uint64_t offset = append(maker, PADDING, words);
  maker->sequence += type == GAP_NOTE ? amount : 0;
  write_checkpoints(maker);
  return offset;
}

uint64_t append_claim(journal_maker *maker, uint64_t owner) {
  write_word(maker->path, maker->offset, UINT64_C(1) << 62 | UINT64_C(3) << 36 | owner);
  maker->offset += 24;
  return maker->offset - 24;
}
