/* Records follow each other with no gap, so a blank header before a later one is damage. */
#include "journal.h"

/* Checkpoints keep within a block of the last record, so two blocks are enough to search. */
enum { SEARCHED_BYTES = 128 << 10, WORDS_PER_READ = 1024 };

/* Returns the position of a whole message after the last of the records, or 0. */
static uint64_t find_message_after_end(rp_journal *scout) {
  rp_skim(scout);
  uint64_t limit = rp_min(scout->offset + SEARCHED_BYTES, scout->file.length);
  for (uint64_t first = scout->offset + 8; first < limit; first += UINT64_C(8) * WORDS_PER_READ) {
    uint64_t words[WORDS_PER_READ];
    size_t count = rp_read_words(scout, scout->file.index, first, words,
                                 rp_min(WORDS_PER_READ, (limit - first) / 8));
    for (size_t i = 0; i < count; i++) {
      scout->offset = first + 8 * i;
      if (words[i] != 0 && rp_is_at_whole_message(scout)) {
        return scout->file.index << 32 | scout->offset;
      }
    }
  }
  return 0;
}

uint64_t rp_survey_end(const rp_journal *journal) {
  uint64_t known = rp_settled_before(journal);
  if (journal->tail != RP_INTACT) {
    return rp_min(known, rp_doubted_from(journal));
  }
  uint64_t newest = rp_newest_file(journal);
  known = rp_max(known, newest << 32);
  rp_journal scout = *journal;
  for (uint64_t index = newest; rp_open_data_file(journal, index, &scout.file) == RINGPIPE_OK;
       index++) {
    uint64_t indexed = rp_last_indexed(journal, &scout.file);
    scout.offset = rp_max(indexed & UINT32_MAX, scout.file.first_record);
    /* The file after the newest is made ahead of its use, and proves nothing while it is blank. */
    if (index == newest || rp_load(scout.file.base + scout.file.first_record) != 0) {
      known = rp_max(known, rp_max(indexed, find_message_after_end(&scout)));
    }
    rp_close_data_file(&scout.file);
  }
  return known;
}
