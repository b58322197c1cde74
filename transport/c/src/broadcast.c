#include "broadcast.h"

rp_chunks rp_broadcast_chunks(const rp_header *header) {
  rp_chunks chunks = rp_chunks_of(header);
  chunks.first = rp_body_offset(header) + 128;
  return chunks;
}

static void stated_mode(const ringpipe_options *options, uint32_t *mode) {
  if (options->mode != RINGPIPE_MODE_DEFAULT) {
    *mode = options->mode == RINGPIPE_BROADCAST_LOSSY_ONLY ? RP_LOSSY_ONLY : 0;
  }
}

static void choose_shape(const ringpipe_options *options, rp_header *header) {
  rp_choose_channel_sizes(options, 4 << 20, 64 << 10, header);
  header->seats = (uint32_t)rp_or(options->seats, RP_USUAL_SEATS);
  stated_mode(options, &header->mode);
}

static int measure(const rp_header *header, uint64_t *length) {
  RP_TRY(rp_check_channel_sizes(header));
  RP_TRY(rp_require_range("mode", header->mode, 0, RP_LOSSY_ONLY));
  rp_chunks chunks = rp_broadcast_chunks(header);
  *length = rp_chunk_offset(&chunks, chunks.count);
  return RINGPIPE_OK;
}

const rp_format rp_broadcast_format = {.kind = RINGPIPE_BROADCAST,
                                       .mode_name = "mode",
                                       .stated_mode = stated_mode,
                                       .choose_shape = choose_shape,
                                       .measure = measure};
