#include "pacer.h"

#include "end.h"

#define HOLD_OFF (16 * RP_MICROSECOND)

enum {
  MESSAGES_PER_REVIEW = 64,
  REVIEWS_BEFORE_FIRST_TRIAL = 16,
  REVIEWS_BETWEEN_TRIALS = 1024,
  /* More requests than this are seldom in flight, so such a sender waits for no replies. */
  STREAMING_LEAD = 320,
  LINES_AHEAD_TO_EVICT = 64,
  SHORTFALLS_THAT_END_A_STREAM = 3,
  TOP_LONE_SCORE = 4
};

void rp_pacer_start(rp_pacer *pacer) {
  pacer->until_review = MESSAGES_PER_REVIEW;
  pacer->reviews_until_trial = REVIEWS_BEFORE_FIRST_TRIAL;
}

static void hold_off(void) {
  for (int64_t start = rp_now(); rp_now() - start < HOLD_OFF;) {
    rp_spin();
  }
}

static void ask_for_spreading(ringpipe_end *end, bool spread) {
  uint8_t *hint = end->file.base + RP_SPREAD_HINT;
  /* The sender reads this line at every send, so store only a change. */
  if ((rp_load_relaxed(hint) != 0) != spread) {
    rp_store_relaxed(hint, spread);
  }
}

/* Sees how far the sender gets ahead of a receiver that holds off. */
static void try_streaming(ringpipe_end *end) {
  rp_pacer *pacer = &end->pacer;
  pacer->reviews_until_trial = REVIEWS_BETWEEN_TRIALS;
  uint64_t bytes = 0;
  if (end->type->count_waiting(end, STREAMING_LEAD, &bytes) < STREAMING_LEAD) {
    hold_off();
  }
  bool streams = end->type->count_waiting(end, STREAMING_LEAD, &bytes) == STREAMING_LEAD;
  pacer->evicts = streams || bytes >= LINES_AHEAD_TO_EVICT * RP_LINE;
  if (streams) {
    pacer->shortfalls_left = SHORTFALLS_THAT_END_A_STREAM;
    pacer->since_caught_up = 0;
    pacer->lone_score = 0;
    ask_for_spreading(end, false);
  }
}

void rp_pacer_review(ringpipe_end *end) {
  rp_pacer *pacer = &end->pacer;
  pacer->until_review = MESSAGES_PER_REVIEW;
  if (pacer->shortfalls_left > 0 || end->type->count_waiting == NULL) {
    return;
  }
  uint64_t bytes = 0;
  bool alone = end->type->count_waiting(end, 1, &bytes) == 0;
  if (alone && pacer->lone_score < TOP_LONE_SCORE) {
    pacer->lone_score++;
  } else if (!alone && pacer->lone_score > 0) {
    pacer->lone_score--;
  }
  /* Only at either end of the score, since a change costs the sender a cache miss. */
  if (pacer->lone_score == 0 || pacer->lone_score == TOP_LONE_SCORE) {
    ask_for_spreading(end, alone);
  }
  if (pacer->reviews_until_trial > 0) {
    pacer->reviews_until_trial--;
  } else if (!alone) {
    try_streaming(end);
  }
}

void rp_pacer_caught_up(rp_pacer *pacer) {
  pacer->shortfalls_left = pacer->since_caught_up >= STREAMING_LEAD ? SHORTFALLS_THAT_END_A_STREAM
                                                                    : pacer->shortfalls_left - 1;
  pacer->since_caught_up = 0;
  if (pacer->shortfalls_left > 0) {
    hold_off();
  } else {
    pacer->evicts = false;
    /* The sender may only have been preempted. */
    pacer->reviews_until_trial = REVIEWS_BEFORE_FIRST_TRIAL;
  }
}
