/* How an end waits: it spins, sleeps on its doorbell, and now and then looks for the dead. */
#ifndef RINGPIPE_WAIT_H
#define RINGPIPE_WAIT_H

#include "base.h"

typedef struct {
  /* NULL for an end that may not store, and so polls. */
  uint8_t *_Atomic doorbell;
  atomic_bool interrupted;
  ringpipe_waiting waiting;
  /* How far recent spins have failed to pay. At its limit, most waits sleep at once. */
  int spin_debt;
  int waits_until_trial;
  int yields_left;
  int64_t last_check;
  int64_t last_path_check;
  int64_t last_busy_time;
  int busy_calls_to_skip;
  bool has_had_peer;
} rp_waiter;

/* Returns RP_AGAIN if there is nothing to do yet. */
typedef int rp_attempt(ringpipe_end *end, void *context);

/* Repeats an attempt that has just failed, until it has a result or the time is up. */
int rp_wait(ringpipe_end *end, int64_t timeout, rp_attempt *attempt, void *context);

static inline int rp_try_then_wait(ringpipe_end *end, int64_t timeout, rp_attempt *attempt,
                                   void *context) {
  int result = attempt(end, context);
  return result == RP_AGAIN ? rp_wait(end, timeout, attempt, context) : result;
}

/* For an end that is never stuck: tells whether it is time to check. Most calls read no clock. */
bool rp_is_check_due(rp_waiter *waiter);

/* Returns RINGPIPE_REMOVED if the file is gone. It asks the kernel once a second. */
int rp_check_path(ringpipe_end *end);

#endif
