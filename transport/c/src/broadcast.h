/* The body of a broadcast's file. */
#ifndef RINGPIPE_BROADCAST_H
#define RINGPIPE_BROADCAST_H

#include "frames.h"

enum { RP_PUBLISHER_SEAT = 0, RP_FIRST_SUBSCRIBER_SEAT = 1 };
enum { RP_ANNOUNCED = 0, RP_CURRENT = 8 };
enum { RP_LOSSY_ONLY = 1 };

rp_chunks rp_broadcast_chunks(const rp_header *header);

static inline uint8_t *rp_broadcast_chunk(const ringpipe_end *end, const rp_chunks *chunks,
                                          uint64_t number) {
  return end->file.base + rp_chunk_offset(chunks, number % chunks->count);
}

/* Returns the oldest chunk that an announcement leaves intact. */
static inline uint64_t rp_oldest_intact(const rp_chunks *chunks, uint64_t announced) {
  return announced < chunks->count ? 0 : announced - chunks->count + 1;
}

#endif
