/*
 * A reader with no name. It takes a seat, to be seen and to be woken, only in a journal that has
 * been recovered. Anywhere else it stores nothing, and polls.
 */
#include "journal.h"

#include <stdio.h>

enum { LABEL_BYTES = 128 };

typedef struct {
  ringpipe_end end;
  rp_journal journal;
  /* The number that follows that of the last message consumed. */
  uint64_t expected;
  /* Whether the next look may ask the kernel about a claim. Each check sets it. */
  bool probes;
  bool wants_seat;
  bool has_label;
  char label[LABEL_BYTES];
} journal_reader;

static void show_place(const journal_reader *reader) {
  if (reader->end.seat.at != NULL) {
    rp_store_relaxed(reader->end.seat.at + RP_FAST_WORD, reader->expected);
  }
}

/* It reads as well without a seat, so a failure here is no error. */
static void try_to_take_seat(journal_reader *reader) {
  ringpipe_end *end = &reader->end;
  rp_file *file = &end->file;
  if (!reader->wants_seat || !rp_has_current_stamps(&reader->journal)) {
    return;
  }
  reader->wants_seat = false;
  if (rp_file_lock_new_id(file) != RINGPIPE_OK ||
      rp_take_seat(file, 0, file->header.seats, RP_READER, reader->has_label ? reader->label : NULL,
                   &end->seat) != RINGPIPE_OK) {
    return;
  }
  if (rp_has_current_stamps(&reader->journal)) {
    atomic_store(&end->waiter.doorbell, file->base + RP_DATA_DOORBELL);
    show_place(reader);
    return;
  }
  /* A recovery has begun meanwhile, and must not take this end for proof that none is needed. */
  rp_leave_seat(file, &end->seat);
  rp_unlock_ids(file->lock_descriptor);
  file->id = 0;
  reader->wants_seat = true;
}

static void repair(ringpipe_end *end) {
  journal_reader *reader = (journal_reader *)end;
  if (reader->journal.tail != RP_INTACT) {
    reader->journal.tail = rp_tail_of(&reader->journal);
  }
  try_to_take_seat(reader);
  reader->probes = true;
}

static inline int find_message(journal_reader *reader) {
  bool follows = (reader->end.flags & RINGPIPE_NO_FOLLOW) == 0;
  int result = rp_find_message(&reader->journal, reader->probes || !follows);
  reader->end.window = reader->journal.file.mapping;
  /* After damage, so that the next call reports it again. */
  reader->probes = result < 0;
  return result == RP_AGAIN && !follows
             ? rp_report(RINGPIPE_END_OF_STREAM, "The journal has no more messages.")
             : result;
}

static int peek(ringpipe_end *end, void *message) {
  journal_reader *reader = (journal_reader *)end;
  const rp_journal *journal = &reader->journal;
  if (!end->holding) {
    RP_TRY(find_message(reader));
  }
  *(ringpipe_message *)message =
      (ringpipe_message){.data = journal->file.base + journal->offset + RP_RECORD_PAYLOAD,
                         .length = journal->details & UINT32_MAX,
                         .sequence = journal->sequence,
                         .lost_before = journal->sequence - reader->expected,
                         .time_ns = journal->message_time,
                         .type = (uint16_t)(journal->details >> 32)};
  return RINGPIPE_OK;
}

static void consume(ringpipe_end *end) {
  journal_reader *reader = (journal_reader *)end;
  if (RP_UNLIKELY(reader->journal.sequence != reader->expected) && end->seat.at != NULL) {
    rp_add(end->file.base + RP_LOST_MESSAGES, reader->journal.sequence - reader->expected);
  }
  rp_pass_record(&reader->journal);
  reader->expected = reader->journal.sequence;
  show_place(reader);
}

static int find_work(ringpipe_end *end, void *unused) {
  (void)unused;
  return find_message((journal_reader *)end) == RP_AGAIN ? RP_AGAIN : RINGPIPE_OK;
}

static int go_to_sequence(rp_journal *journal, uint64_t sequence) {
  RP_TRY(rp_seek(journal, sequence, INT64_MAX));
  if (journal->sequence != sequence) {
    return RP_FAIL(RINGPIPE_SEQUENCE_UNAVAILABLE,
                   "%s cannot start a reader at message %" PRIu64 ": the next %s is %" PRIu64 ".",
                   journal->control->path, sequence,
                   journal->sequence > sequence ? "that it holds" : "to be appended",
                   journal->sequence);
  }
  return RINGPIPE_OK;
}

static int go_to_start(rp_journal *journal, const ringpipe_options *options) {
  switch (options->start) {
    case RINGPIPE_START_LATEST:
      return rp_seek(journal, UINT64_MAX, INT64_MAX);
    case RINGPIPE_START_SEQUENCE:
      return go_to_sequence(journal, (uint64_t)options->start_at);
    case RINGPIPE_START_TIME:
      return rp_seek(journal, UINT64_MAX, options->start_at);
    default:
      return rp_move_to_oldest(journal);
  }
}

/* Its creator makes the control file, then locks the highest id and makes the first data file. */
static void await_first_file(const rp_journal *journal) {
  for (int64_t start = rp_now(); rp_settled_before(journal) == 0; rp_nap(RINGPIPE_MILLISECOND)) {
    bool is_being_made = rp_is_alive(journal->control, RP_HIGHEST_ID);
    if (rp_now() - start > (is_being_made ? 5 * RINGPIPE_SECOND : 200 * RINGPIPE_MILLISECOND)) {
      return;
    }
  }
}

static int start(ringpipe_end *end, const ringpipe_options *options) {
  journal_reader *reader = (journal_reader *)end;
  rp_journal *journal = &reader->journal;
  rp_read_control(journal, end);
  await_first_file(journal);
  journal->tail = rp_tail_of(journal);
  journal->known_end = rp_survey_end(journal);
  RP_TRY(go_to_start(journal, options));
  reader->expected = journal->sequence;
  reader->wants_seat = end->file.writable;
  reader->has_label = options->label != NULL;
  if (reader->has_label) {
    (void)snprintf(reader->label, sizeof reader->label, "%s", options->label);
  }
  try_to_take_seat(reader);
  return RINGPIPE_OK;
}

static void destroy(ringpipe_end *end) {
  end->window = NULL;
  rp_close_data_file(&((journal_reader *)end)->journal.file);
}

int ringpipe_open_journal_reader(const char *name, const ringpipe_options *options,
                                 ringpipe_end **end) {
  static const rp_end_type type = {.name = "journal's reader",
                                   .size = sizeof(journal_reader),
                                   .format = &rp_journal_format,
                                   .start = start,
                                   .destroy = destroy,
                                   .repair = repair,
                                   .peek = peek,
                                   .consume = consume,
                                   .find_work = find_work};
  return rp_open(&type, name, options, end);
}
