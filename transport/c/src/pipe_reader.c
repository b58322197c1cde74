#include "pipe.h"

typedef struct {
  ringpipe_end end;
  rp_cursor cursor;
  uint8_t *body;
  /* The header of the last message shown. */
  uint64_t header;
  /* Messages that start before this position were in flight before. */
  uint64_t redelivered_before;
  /* The writer has been told that the chunks before this one are free. */
  uint64_t released_chunk;
  bool in_batch;
  rp_chunks chunks;

  ringpipe_stream last_mark;
  uint64_t messages_at_mark;
  uint64_t broken_streams;
  /* Whether this end has been there since the current stream began. */
  bool saw_start;
  /* The id of a writer that was dead before this end opened, or 0. */
  uint64_t writer_dead_at_opening;
} pipe_reader;

RP_RARE static void release_chunks(pipe_reader *reader) {
  reader->released_chunk = reader->cursor.number;
  /* Release "drained": pairs with the writer's acquire in collect_drained_chunks. */
  rp_store(reader->body + RP_READ_CHUNK, reader->released_chunk);
  rp_ring(reader->end.file.base + RP_SPACE_DOORBELL);
}

/* It moves only between batches, so one that this end does not finish stays in the pipe, whole. */
static inline void record_consumed(pipe_reader *reader) {
  if (reader->in_batch) {
    return;
  }
  /* Release "consumed": pairs with the acquire in rp_read_position. */
  rp_store(reader->body + RP_READ_POSITION, rp_position(&reader->cursor));
  if (RP_UNLIKELY(reader->released_chunk != reader->cursor.number)) {
    release_chunks(reader);
  }
}

static bool is_mid_stream(const pipe_reader *reader) {
  return reader->cursor.messages != reader->messages_at_mark;
}

static int follow_link(pipe_reader *reader) {
  rp_cursor *cursor = &reader->cursor;
  RP_TRY(rp_enter_live_chunk(&reader->end, &reader->chunks, cursor->number + 1, cursor));
  if (reader->saw_start && !is_mid_stream(reader)) {
    rp_note_boundary(cursor);
  }
  record_consumed(reader);
  return RINGPIPE_OK;
}

static int pass_mark(pipe_reader *reader, uint64_t mark) {
  if (mark == RP_STREAM_ENDED) {
    reader->last_mark = RINGPIPE_STREAM_ENDED;
  } else if (mark == RP_STREAM_ABORTED || is_mid_stream(reader)) {
    reader->last_mark = RINGPIPE_STREAM_BROKEN;
    reader->broken_streams++;
  } else {
    /* A writer's death concerns this reader only if it has read a part of that writer's stream. */
    reader->last_mark = RINGPIPE_STREAM_OPEN;
  }
  reader->messages_at_mark = reader->cursor.messages;
  reader->saw_start = true;
  reader->in_batch = false;
  reader->cursor.offset += RP_FRAME_HEADER;
  record_consumed(reader);
  if (reader->last_mark == RINGPIPE_STREAM_ENDED) {
    return rp_report(RINGPIPE_END_OF_STREAM, "The writer has ended its stream.");
  }
  if (reader->last_mark == RINGPIPE_STREAM_BROKEN &&
      (reader->end.flags & RINGPIPE_FAIL_ON_PEER_LOSS) != 0) {
    return RP_FAIL(RINGPIPE_PEER_LOST,
                   "A stream on %s was cut short: its writer aborted it or died. Call again to read"
                   " the next one.",
                   reader->end.file.path);
  }
  return RINGPIPE_OK;
}

/* Passes links and marks, and stores the header of the message after them. */
RP_RARE static int pass_control_frames(pipe_reader *reader, uint64_t *word) {
  const rp_cursor *cursor = &reader->cursor;
  for (; !rp_is_message(cursor, *word); *word = rp_next_word(cursor)) {
    if (!rp_is_committed(cursor, *word)) {
      return RP_AGAIN;
    }
    if (rp_is_link(cursor, *word)) {
      RP_TRY(follow_link(reader));
    } else if (rp_is_mark(cursor, *word)) {
      RP_TRY(reader->end.stops_at_marks ? RP_AGAIN : pass_mark(reader, *word ^ cursor->tag));
    } else {
      return rp_impossible_frame(&reader->end, cursor);
    }
  }
  return RINGPIPE_OK;
}

static int peek(ringpipe_end *end, void *message) {
  pipe_reader *reader = (pipe_reader *)end;
  const rp_cursor *cursor = &reader->cursor;
  uint64_t word = rp_next_word(cursor);
  if (!rp_is_committed(cursor, word)) {
    return RP_AGAIN;
  }
  if (RP_UNLIKELY(!rp_is_message(cursor, word))) {
    uint64_t found = word;
    RP_TRY(pass_control_frames(reader, &found));
    word = found;
  }
  rp_accept_header(&reader->header, word);
  uint64_t position = rp_position(cursor);
  uint16_t flags = (word & RP_MORE) != 0 ? RINGPIPE_MORE : 0;
  if (RP_UNLIKELY(position < reader->redelivered_before)) {
    flags |= RINGPIPE_REDELIVERED;
    rp_add(end->file.base + RP_REDELIVERIES, end->holding ? 0 : 1);
  } else {
    /* Release "in flight": pairs with a successor's acquire in flag_whole_batches. The fence keeps
     * the user's effects behind it, so that no message can come again unflagged. */
    rp_store(reader->body + RP_IN_FLIGHT, position + 1);
    rp_store_fence();
  }
  *(ringpipe_message *)message = (ringpipe_message){.data = rp_payload(cursor),
                                                    .length = rp_frame_length(word),
                                                    .type = rp_frame_type(word),
                                                    .flags = flags};
  return RINGPIPE_OK;
}

static void consume(ringpipe_end *end) {
  pipe_reader *reader = (pipe_reader *)end;
  rp_cursor *cursor = &reader->cursor;
  uint64_t header = reader->header;
  rp_evict(&end->pacer, cursor->chunk + cursor->offset, RP_FRAME_HEADER + rp_frame_length(header));
  rp_pass_message(cursor, header);
  reader->in_batch = (header & RP_MORE) != 0;
  record_consumed(reader);
}

static void put_back(ringpipe_end *end) {
  pipe_reader *reader = (pipe_reader *)end;
  uint64_t position = rp_position(&reader->cursor);
  if (position >= reader->redelivered_before) {
    /* Release "in flight": pairs with a successor's acquire in flag_whole_batches. */
    rp_store(reader->body + RP_IN_FLIGHT, position);
  }
}

static int find_work(ringpipe_end *end, void *unused) {
  (void)unused;
  const rp_cursor *cursor = &((pipe_reader *)end)->cursor;
  return rp_is_committed(cursor, rp_next_word(cursor)) ? RINGPIPE_OK : RP_AGAIN;
}

static uint8_t *find_chunk(const ringpipe_end *end, uint64_t number) {
  rp_cursor cursor = {0};
  (void)rp_enter_live_chunk(end, &((const pipe_reader *)end)->chunks, number, &cursor);
  return cursor.chunk;
}

static uint64_t count_waiting(ringpipe_end *end, uint64_t most, uint64_t *bytes) {
  const pipe_reader *reader = (pipe_reader *)end;
  return rp_count_frames(end, reader->cursor, &reader->chunks, find_chunk, most, bytes);
}

/* Extends what was in flight to the end of its last batch. A peek reports any damage later. */
static void flag_whole_batches(pipe_reader *reader) {
  uint64_t recorded = rp_load(reader->body + RP_IN_FLIGHT);
  uint64_t in_flight = recorded;
  rp_cursor cursor = reader->cursor;
  for (bool in_batch = false; in_batch || rp_position(&cursor) < recorded;) {
    uint64_t word = rp_next_word(&cursor);
    if (rp_is_message(&cursor, word)) {
      in_flight = rp_max(in_flight, rp_position(&cursor) + 1);
      in_batch = (word & RP_MORE) != 0;
      rp_pass_message(&cursor, word);
    } else if (rp_is_mark(&cursor, word)) {
      cursor.offset += RP_FRAME_HEADER;
    } else if (!rp_is_link(&cursor, word) ||
               cursor.number + 1 - reader->cursor.number >= reader->chunks.count ||
               rp_enter_live_chunk(&reader->end, &reader->chunks, cursor.number + 1, &cursor) !=
                   RINGPIPE_OK) {
      break;
    }
  }
  /* Release "in flight": pairs with a successor's acquire above. */
  rp_store(reader->body + RP_IN_FLIGHT, in_flight);
  reader->redelivered_before = in_flight;
}

static int start(ringpipe_end *end, const ringpipe_options *options) {
  pipe_reader *reader = (pipe_reader *)end;
  rp_cursor *cursor = &reader->cursor;
  RP_TRY(rp_take_only_seat(end, RP_READER_SEAT, RP_READER, options));
  reader->body = rp_body(end);
  reader->chunks = rp_pipe_chunks(&end->file.header);
  uint64_t position = 0;
  RP_TRY(rp_read_position(end, &reader->chunks, &position));
  RP_TRY(rp_enter_live_chunk(end, &reader->chunks, position / reader->chunks.length, cursor));
  uint64_t offset = position % reader->chunks.length;
  bool after_mark = false;
  rp_walk(cursor, offset, UINT64_MAX, &after_mark);
  reader->saw_start = cursor->offset == offset && rp_is_between_streams(cursor, after_mark);
  cursor->offset = offset;
  reader->messages_at_mark = cursor->messages;
  flag_whole_batches(reader);
  uint64_t writer = rp_holder_id(&end->file, RP_WRITER_SEAT);
  reader->writer_dead_at_opening = rp_is_alive(&end->file, writer) ? 0 : writer;
  /* The predecessor may have died between consuming and releasing. */
  release_chunks(reader);
  return RINGPIPE_OK;
}

static const rp_end_type reader_type = {.name = "pipe's reader",
                                        .size = sizeof(pipe_reader),
                                        .format = &rp_pipe_format,
                                        .peer = RP_WRITER,
                                        .doorbell = RP_DATA_DOORBELL,
                                        .start = start,
                                        .peek = peek,
                                        .consume = consume,
                                        .put_back = put_back,
                                        .find_work = find_work,
                                        .count_waiting = count_waiting};

int ringpipe_open_pipe_reader(const char *name, const ringpipe_options *options,
                              ringpipe_end **end) {
  return rp_open(&reader_type, name, options, end);
}

int ringpipe_stream_state(ringpipe_end *end) {
  RP_ENTER(end, end->type == &reader_type);
  const pipe_reader *reader = (pipe_reader *)end;
  const rp_cursor *cursor = &reader->cursor;
  bool mid_stream = is_mid_stream(reader);
  if (!mid_stream && !end->holding && reader->last_mark != RINGPIPE_STREAM_OPEN) {
    return (int)reader->last_mark;
  }
  uint64_t word = rp_next_word(cursor);
  bool broken = mid_stream && word == (cursor->tag | RP_WRITER_DIED);
  if (!rp_is_committed(cursor, word)) {
    uint64_t writer = rp_holder_id(&end->file, RP_WRITER_SEAT);
    /* The second look finds what the writer sent just before it died. */
    broken = (mid_stream || writer != reader->writer_dead_at_opening) &&
             rp_has_died(&end->file, RP_WRITER_SEAT) &&
             !rp_is_committed(cursor, rp_next_word(cursor));
  }
  return broken ? RINGPIPE_STREAM_BROKEN : RINGPIPE_STREAM_OPEN;
}

int ringpipe_broken_streams(ringpipe_end *end, uint64_t *count) {
  RP_ENTER(end, end->type == &reader_type);
  RP_REQUIRE(count);
  *count = ((pipe_reader *)end)->broken_streams;
  return RINGPIPE_OK;
}
