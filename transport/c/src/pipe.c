#include "pipe.h"

enum { BOUNDARY_NOTE = 8 };

rp_chunks rp_pipe_chunks(const rp_header *header) {
  rp_chunks chunks = rp_chunks_of(header);
  chunks.first = rp_align(rp_body_offset(header) + RP_DIRECTORY + 8 * chunks.count, 128);
  return chunks;
}

static void choose_shape(const ringpipe_options *options, rp_header *header) {
  rp_choose_channel_sizes(options, 4 << 20, 64 << 10, header);
  header->seats = (uint32_t)rp_or(options->seats, 2);
}

static int measure(const rp_header *header, uint64_t *length) {
  RP_TRY(rp_check_channel_sizes(header));
  RP_TRY(rp_require_range("seats", header->seats, 2, 2));
  RP_TRY(rp_require_range("mode", header->mode, 0, 0));
  rp_chunks chunks = rp_pipe_chunks(header);
  *length = rp_chunk_offset(&chunks, chunks.count);
  return RINGPIPE_OK;
}

static uint64_t first_chunks(const rp_header *header, const ringpipe_options *options) {
  return (options->flags & RINGPIPE_PREALLOCATE) != 0 ? rp_pipe_chunks(header).count : 1;
}

static uint64_t first_reserved(const rp_header *header, const ringpipe_options *options) {
  rp_chunks chunks = rp_pipe_chunks(header);
  return rp_chunk_offset(&chunks, first_chunks(header, options));
}

static void initialise(uint8_t *base, const rp_header *header, const ringpipe_options *options) {
  uint8_t *body = base + rp_body_offset(header);
  rp_store_relaxed(body + RP_READ_POSITION, RP_FIRST_FRAME);
  rp_store_relaxed(body + RP_RESERVED_CHUNKS, first_chunks(header, options));
}

const rp_format rp_pipe_format = {.kind = RINGPIPE_PIPE,
                                  .choose_shape = choose_shape,
                                  .measure = measure,
                                  .first_reserved = first_reserved,
                                  .initialise = initialise};

int rp_reserved_chunks(const ringpipe_end *end, const rp_chunks *chunks, uint64_t *reserved) {
  /* Acquire "reserved": pairs with the writer's release in grow_to. */
  *reserved = rp_load(rp_body(end) + RP_RESERVED_CHUNKS);
  if (*reserved < 1 || *reserved > chunks->count) {
    return RP_DAMAGED(end->file.path, "it counts %" PRIu64 " chunks, and has room for %" PRIu64,
                      *reserved, chunks->count);
  }
  return RINGPIPE_OK;
}

int rp_chunk_index(const ringpipe_end *end, const rp_chunks *chunks, uint64_t number,
                   uint64_t *index) {
  *index = rp_load(rp_body(end) + RP_DIRECTORY + 8 * (number % chunks->count));
  uint64_t reserved = 0;
  RP_TRY(rp_reserved_chunks(end, chunks, &reserved));
  if (*index >= reserved) {
    return RP_DAMAGED(end->file.path, "chunk %" PRIu64 " has the impossible index %" PRIu64, number,
                      *index);
  }
  return RINGPIPE_OK;
}

int rp_enter_live_chunk(const ringpipe_end *end, const rp_chunks *chunks, uint64_t number,
                        rp_cursor *cursor) {
  uint64_t index = 0;
  RP_TRY(rp_chunk_index(end, chunks, number, &index));
  rp_enter_chunk(cursor, chunks, number, end->file.base + rp_chunk_offset(chunks, index));
  return RINGPIPE_OK;
}

int rp_read_position(const ringpipe_end *end, const rp_chunks *chunks, uint64_t *position) {
  /* Acquire "consumed": pairs with the reader's release in record_consumed. */
  *position = rp_load(rp_body(end) + RP_READ_POSITION);
  if (*position > INT64_MAX || *position % 8 != 0 || *position % chunks->length < RP_FIRST_FRAME) {
    return RP_DAMAGED(end->file.path, "its read position is %" PRIu64 ", where no frame can start",
                      *position);
  }
  return RINGPIPE_OK;
}

void rp_note_boundary(const rp_cursor *cursor) {
  /* Release "boundary": pairs with the acquire in rp_is_between_streams. */
  rp_store(cursor->chunk + BOUNDARY_NOTE, cursor->first_position + RP_FIRST_FRAME);
}

bool rp_is_between_streams(const rp_cursor *cursor, bool after_mark) {
  return cursor->messages == 0 || after_mark ||
         (cursor->offset == RP_FIRST_FRAME &&
          rp_load(cursor->chunk + BOUNDARY_NOTE) == rp_position(cursor));
}
