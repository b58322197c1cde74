/*
 * Fits a receiver's reads to its traffic, as Java's receivers do. One that chases a fast sender
 * takes each cache line from it several times, so it holds off for a moment whenever it catches up.
 * While messages come alone, it asks for a cache line for each.
 */
#ifndef RINGPIPE_PACER_H
#define RINGPIPE_PACER_H

#include "base.h"

typedef struct {
  int until_review;
  int reviews_until_trial;
  int lone_score;
  /* How many more times the sender may fall short. The receiver streams while this is positive. */
  int shortfalls_left;
  uint64_t since_caught_up;
  /* Whether to take the lines that were read out of the sender's cache, for cheaper reuse. */
  bool evicts;
} rp_pacer;

void rp_pacer_start(rp_pacer *pacer);

/* Looks at the traffic, after a message was consumed. */
void rp_pacer_review(ringpipe_end *end);

/* Holds off, if the receiver streams and the sender keeps its pace. */
void rp_pacer_caught_up(rp_pacer *pacer);

static inline void rp_evict(const rp_pacer *pacer, const uint8_t *at, uint64_t length) {
  /* Most lines of a very long message may never have been read. */
  for (uint64_t step = 0; pacer->evicts && step < length && step < 8192; step += RP_LINE) {
    rp_fetch_for_writing(at + step);
  }
}

#endif
