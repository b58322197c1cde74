/* Writes a small journal named "journal" from the format page, in states that are hard to catch. */
#ifndef RINGPIPE_TEST_JOURNAL_MAKER_H
#define RINGPIPE_TEST_JOURNAL_MAKER_H

#include "harness.h"

#define CONTROL "journal/control"

enum { WORDS = 1024 + 2 * 256, OLDEST = WORDS + 32, SYNCED = WORDS + 128 };
enum { BATCH_NOTE = 1, POSITION_NOTE = 2, GAP_NOTE = 3 };

typedef struct {
  char path[64];
  uint64_t index;
  uint64_t offset;
  uint64_t sequence;
  uint64_t time;
  uint64_t checkpoints;
} journal_maker;

/* Its stamps are of another boot until stamp_journal is called. */
journal_maker make_journal(void);
void stamp_journal(void);
void mark_synced(const journal_maker *maker);

/* Each appends one record, and returns its offset. Message n has the time 10 n. */
uint64_t append_number(journal_maker *maker, uint64_t number);
uint64_t append_note(journal_maker *maker, uint64_t type, uint64_t amount);
uint64_t append_claim(journal_maker *maker, uint64_t owner);

uint64_t room_for_number(uint64_t number);

#endif
