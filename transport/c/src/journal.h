/* Reads a journal's files, as docs/internals/format-journal.md has them. It stores nothing. */
#ifndef RINGPIPE_JOURNAL_H
#define RINGPIPE_JOURNAL_H

#include "checksum.h"
#include "end.h"

enum { RP_RECORD_DETAILS = 8, RP_RECORD_TIME = 16, RP_RECORD_PAYLOAD = 24 };

/* Whether a power loss may have torn the records that were not synced. */
typedef enum { RP_INTACT, RP_UNKNOWN_BOOT, RP_AFTER_RESTART } rp_tail;

typedef struct {
  uint64_t position;
  uint64_t sequence;
  int64_t time;
} rp_checkpoint;

typedef struct {
  /* NULL while none is open. */
  rp_mapping *mapping;
  uint8_t *base;
  uint64_t index;
  uint64_t length;
  uint64_t checkpoints;
  uint64_t first_record;
} rp_data_file;

typedef struct {
  const rp_file *control;
  const uint8_t *words;
  rp_checksum *crc;
  /* The stamps that a recovery would write now. */
  uint64_t boot_stamp;
  uint64_t file_stamp;
  rp_tail tail;
  /* A blank header before this position is damage. */
  uint64_t known_end;

  /* The cursor: its place, the number of the next message, and the latest time passed. */
  rp_data_file file;
  uint64_t offset;
  uint64_t sequence;
  int64_t time;
  /* The message that was found there. */
  uint64_t room;
  uint64_t details;
  int64_t message_time;
} rp_journal;

static inline uint64_t rp_mix(uint64_t value) { return value * UINT64_C(0x9e3779b97f4a7c15); }

static inline uint64_t rp_checkpoint_hash(uint64_t key, const rp_checkpoint *checkpoint) {
  return rp_mix(rp_mix(rp_mix(checkpoint->position ^ key) + checkpoint->sequence) +
                (uint64_t)checkpoint->time);
}

/* The control file. */

void rp_read_control(rp_journal *journal, const ringpipe_end *end);
bool rp_has_current_stamps(const rp_journal *journal);
rp_tail rp_tail_of(const rp_journal *journal);
uint64_t rp_oldest_file(const rp_journal *journal);
uint64_t rp_newest_file(const rp_journal *journal);
/* Returns a position before which every record was settled once. */
uint64_t rp_settled_before(const rp_journal *journal);
/* Returns the position from which a flaw may be a torn tail. */
uint64_t rp_doubted_from(const rp_journal *journal);

/* Data files. */

/* Returns RINGPIPE_NOT_FOUND if retention has given it up, or it is missing or not whole. */
int rp_open_data_file(const rp_journal *journal, uint64_t index, rp_data_file *file);
void rp_close_data_file(rp_data_file *file);
bool rp_read_checkpoint(const rp_journal *journal, const rp_data_file *file, uint64_t entry,
                        rp_checkpoint *checkpoint);
/* Returns the position of a file's last whole checkpoint, or of its start. */
uint64_t rp_last_indexed(const rp_journal *journal, const rp_data_file *file);

/* Reads without a mapping, which would give the holes of a sparse file memory. Returns the count.
 */
size_t rp_read_words(const rp_journal *journal, uint64_t index, uint64_t offset, uint64_t *words,
                     size_t most);

/* Returns a position before which the journal was written, so that no hole passes for its end. */
uint64_t rp_survey_end(const rp_journal *journal);

/* The cursor. */

bool rp_is_at_whole_message(const rp_journal *journal);

/* Moves on over all records, checking only their room. */
void rp_skim(rp_journal *journal);

/* Takes over the caller's file. */
void rp_move_cursor(rp_journal *journal, rp_data_file *file, const rp_checkpoint *checkpoint);
int rp_move_to_oldest(rp_journal *journal);

/* Moves up to the next message, or returns RP_AGAIN. Only if it probes does it ask the kernel. */
int rp_find_message(rp_journal *journal, bool probes);

static inline void rp_pass_record(rp_journal *journal) {
  journal->time = journal->message_time;
  journal->offset += journal->room;
  journal->sequence++;
}

/* Goes to the first message that has this number or this time, or a later one; else to the end. */
int rp_seek(rp_journal *journal, uint64_t sequence, int64_t time);

#endif
