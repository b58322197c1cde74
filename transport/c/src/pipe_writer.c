#include "pipe.h"

#include <stdlib.h>

#define UNKNOWN UINT64_MAX

enum { FIRST_END_NOTE = 16, END_NOTE_LENGTH = 16 };

typedef struct {
  rp_frame_sender sender;
  /* The indexes of free chunks. The last one drained is on top, since it is still in cache. */
  uint32_t *free;
  uint64_t free_count;
  uint64_t reserved;
  uint64_t oldest_live;
  /* How many messages the pipe had at its last mark, unless a predecessor has sent more since. */
  uint64_t messages_at_mark;
  /* How many it had when this writer opened, until a mark ends a stream that began earlier. */
  uint64_t messages_at_opening;
} pipe_writer;

static int grow_to(pipe_writer *writer, uint64_t count) {
  const ringpipe_end *end = &writer->sender.end;
  const rp_chunks *chunks = &writer->sender.chunks;
  if (count > writer->reserved) {
    uint64_t offset = rp_chunk_offset(chunks, writer->reserved);
    uint64_t length = (count - writer->reserved) * chunks->length;
    RP_TRY(rp_reserve(end->file.descriptor, offset, length, end->file.path));
    rp_prefault(&end->file, offset, length);
    writer->reserved = count;
    /* Release "reserved": pairs with the acquire in rp_reserved_chunks. */
    rp_store(rp_body(end) + RP_RESERVED_CHUNKS, count);
  }
  return RINGPIPE_OK;
}

static int collect_drained_chunks(pipe_writer *writer) {
  const ringpipe_end *end = &writer->sender.end;
  /* Acquire "drained": pairs with the reader's release in release_chunks. */
  uint64_t read_chunk = rp_min(rp_load(rp_body(end) + RP_READ_CHUNK), writer->sender.cursor.number);
  for (; writer->oldest_live < read_chunk; writer->oldest_live++) {
    uint64_t index = 0;
    RP_TRY(rp_chunk_index(end, &writer->sender.chunks, writer->oldest_live, &index));
    if (writer->free_count == writer->sender.chunks.count) {
      return RP_DAMAGED(end->file.path, "its directory names one chunk twice");
    }
    writer->free[writer->free_count++] = (uint32_t)index;
  }
  return RINGPIPE_OK;
}

static int next_chunk(pipe_writer *writer) {
  const ringpipe_end *end = &writer->sender.end;
  const rp_chunks *chunks = &writer->sender.chunks;
  rp_cursor *cursor = &writer->sender.cursor;
  RP_TRY(collect_drained_chunks(writer));
  uint64_t index = writer->reserved;
  if (writer->free_count > 0) {
    index = writer->free[--writer->free_count];
  } else if (index < chunks->count) {
    RP_TRY(grow_to(writer, index + 1));
  } else {
    return RP_AGAIN;
  }
  /* Published with the link. */
  rp_store_relaxed(rp_body(end) + RP_DIRECTORY + 8 * ((cursor->number + 1) % chunks->count), index);
  rp_link_to(cursor, chunks, end->file.base + rp_chunk_offset(chunks, index));
  /* Release "write chunk": pairs with a successor's acquire in find_tail. */
  rp_store(rp_body(end) + RP_WRITE_CHUNK, cursor->number);
  if (cursor->messages == writer->messages_at_mark) {
    rp_note_boundary(cursor);
  }
  rp_ring(end->file.base + RP_DATA_DOORBELL);
  return RINGPIPE_OK;
}

static int find_room(ringpipe_end *end, size_t length) {
  pipe_writer *writer = (pipe_writer *)end;
  return rp_has_room(&writer->sender.cursor, length) ? RINGPIPE_OK : next_chunk(writer);
}

/* Returns the first note that no earlier mark of the chunk has taken, or NULL. */
static uint8_t *find_end_note(const rp_cursor *cursor) {
  for (size_t note = FIRST_END_NOTE; note < RP_FIRST_FRAME; note += END_NOTE_LENGTH) {
    uint64_t noted = rp_load(cursor->chunk + note);
    if (noted < cursor->first_position + RP_FIRST_FRAME || noted >= rp_position(cursor)) {
      return cursor->chunk + note;
    }
  }
  return NULL;
}

static int try_mark(ringpipe_end *end, void *context) {
  pipe_writer *writer = (pipe_writer *)end;
  rp_cursor *cursor = &writer->sender.cursor;
  uint64_t mark = *(const uint64_t *)context;
  bool needs_note = mark == RP_STREAM_ENDED && writer->messages_at_opening != UNKNOWN;
  if (!rp_has_room_for_mark(cursor) || (needs_note && find_end_note(cursor) == NULL)) {
    RP_TRY(next_chunk(writer));
  }
  /* The note is published with the mark. */
  uint8_t *note = find_end_note(cursor);
  if (note != NULL && needs_note) {
    rp_store_relaxed(note + 8, writer->messages_at_opening);
    rp_store_relaxed(note, rp_position(cursor));
  } else if (note != NULL && rp_load_relaxed(note) == rp_position(cursor)) {
    rp_store_relaxed(note, 0);
  }
  writer->messages_at_opening = UNKNOWN;
  writer->messages_at_mark = cursor->messages;
  uint8_t *at = cursor->chunk + cursor->offset;
  cursor->offset += RP_FRAME_HEADER;
  rp_blank_next_word(cursor);
  /* Release "frame": pairs with the acquire in rp_next_word. */
  rp_store(at, cursor->tag | mark);
  rp_ring(end->file.base + RP_DATA_DOORBELL);
  return RINGPIPE_OK;
}

/* This end holds the writer's seat, so the frames stand still and anything odd is damage. */
static int find_tail(pipe_writer *writer, bool *after_mark) {
  const ringpipe_end *end = &writer->sender.end;
  const rp_chunks *chunks = &writer->sender.chunks;
  rp_cursor *cursor = &writer->sender.cursor;
  uint64_t position = 0;
  RP_TRY(rp_read_position(end, chunks, &position));
  writer->oldest_live = position / chunks->length;
  uint64_t number = rp_max(writer->oldest_live, rp_load(rp_body(end) + RP_WRITE_CHUNK));
  for (; number - writer->oldest_live < chunks->count; number++) {
    RP_TRY(rp_enter_live_chunk(end, chunks, number, cursor));
    rp_stop stop = rp_walk(cursor, UINT64_MAX, UINT64_MAX, after_mark);
    if (stop != RP_AT_LINK) {
      return stop == RP_AT_END ? RINGPIPE_OK : rp_impossible_frame(end, cursor);
    }
  }
  return RP_DAMAGED(end->file.path, "its frames span more chunks than it has");
}

/* The file has no list of free chunks, so no death can leave one half changed. */
static int find_free_chunks(pipe_writer *writer) {
  const ringpipe_end *end = &writer->sender.end;
  const rp_chunks *chunks = &writer->sender.chunks;
  RP_TRY(rp_reserved_chunks(end, chunks, &writer->reserved));
  rp_prefault(&end->file, chunks->first, writer->reserved * chunks->length);
  if ((end->flags & RINGPIPE_PREALLOCATE) != 0) {
    RP_TRY(grow_to(writer, chunks->count));
  }
  writer->free = calloc(chunks->count, sizeof *writer->free);
  bool *live = calloc(chunks->count, sizeof *live);
  if (writer->free == NULL || live == NULL) {
    free(live);
    return rp_out_of_memory();
  }
  int result = RINGPIPE_OK;
  for (uint64_t number = writer->oldest_live;
       result == RINGPIPE_OK && number <= writer->sender.cursor.number; number++) {
    uint64_t index = 0;
    result = rp_chunk_index(end, chunks, number, &index);
    if (result == RINGPIPE_OK) {
      live[index] = true;
    }
  }
  for (uint64_t index = writer->reserved; index-- > 0;) {
    if (!live[index]) {
      writer->free[writer->free_count++] = (uint32_t)index;
    }
  }
  free(live);
  return result;
}

static int start(ringpipe_end *end, const ringpipe_options *options) {
  pipe_writer *writer = (pipe_writer *)end;
  RP_TRY(rp_take_only_seat(end, RP_WRITER_SEAT, RP_WRITER, options));
  writer->sender.chunks = rp_pipe_chunks(&end->file.header);
  bool after_mark = false;
  RP_TRY(find_tail(writer, &after_mark));
  RP_TRY(find_free_chunks(writer));
  const rp_cursor *cursor = &writer->sender.cursor;
  bool between_streams = rp_is_between_streams(cursor, after_mark);
  writer->messages_at_mark = between_streams ? cursor->messages : UNKNOWN;
  writer->messages_at_opening = between_streams ? UNKNOWN : cursor->messages;
  if (end->seat.predecessor_died && !after_mark) {
    /* A mark always fits after a message. Without it, two streams would pass for one. */
    (void)try_mark(end, &(uint64_t){RP_WRITER_DIED});
  }
  return RINGPIPE_OK;
}

static void destroy(ringpipe_end *end) { free(((pipe_writer *)end)->free); }

static const rp_end_type writer_type = {.name = "pipe's writer",
                                        .size = sizeof(pipe_writer),
                                        .format = &rp_pipe_format,
                                        .peer = RP_READER,
                                        .doorbell = RP_SPACE_DOORBELL,
                                        .start = start,
                                        .destroy = destroy,
                                        .send = rp_send_frame,
                                        .claim = rp_claim_frame,
                                        .commit = rp_commit_claimed_frame,
                                        .progress = rp_frames_sent,
                                        .find_room = find_room};

int ringpipe_open_pipe_writer(const char *name, const ringpipe_options *options,
                              ringpipe_end **end) {
  return rp_open(&writer_type, name, options, end);
}

int ringpipe_end_stream(ringpipe_end *end, int64_t timeout_ns) {
  RP_ENTER(end, end->type == &writer_type);
  RP_TRY(rp_require_no_claim(end));
  return rp_try_then_wait(end, timeout_ns, try_mark, &(uint64_t){RP_STREAM_ENDED});
}

int ringpipe_abort_stream(ringpipe_end *end, int64_t timeout_ns) {
  RP_ENTER(end, end->type == &writer_type);
  RP_TRY(rp_require_no_claim(end));
  return rp_try_then_wait(end, timeout_ns, try_mark, &(uint64_t){RP_STREAM_ABORTED});
}
