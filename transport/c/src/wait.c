#include "wait.h"

#include "end.h"

#include <errno.h>
#include <sched.h>

/* The times are those of docs/reference/guarantees.md. */
#define CHECK_INTERVAL (20 * RINGPIPE_MILLISECOND)
#define FIRST_SLEEP (10 * RINGPIPE_MILLISECOND)
#define LONGEST_SLEEP (55 * RINGPIPE_MILLISECOND)
#define POLLING_SLEEP RINGPIPE_MILLISECOND
/* A message whose sender missed the raised doorbell leaves its core well within this. */
#define SETTLING (2 * RP_MICROSECOND)
/* Longer than a sleeping peer takes to wake, or two ends would keep each other asleep. */
#define LONGEST_SPIN (50 * RP_MICROSECOND)
#define SHORTEST_UNTIMED_SPIN (10 * RP_MICROSECOND)
/* A yield that takes this long has run another thread. */
#define CONTENDED_YIELD (3 * RP_MICROSECOND)

enum {
  SPINS_PER_CLOCK_READ = 32,
  MOST_SPIN_DEBT = 16,
  COST_OF_FAILED_SPIN = 4,
  WAITS_BETWEEN_TRIALS = 32,
  QUIET_YIELDS = 16,
  BUSY_CALLS_PER_CLOCK_READ = 16
};

/* One call's wait. */
typedef struct {
  ringpipe_end *end;
  rp_attempt *attempt;
  void *context;
  bool spinning;
  /* The doorbell's value after this wait last raised it, or 0. */
  uint32_t raised;
} wait_state;

void ringpipe_interrupt(ringpipe_end *end) {
  if (end == NULL) {
    return;
  }
  int saved = errno;
  atomic_store(&end->waiter.interrupted, true);
  /* Pairs with the fence in rp_raise: the sleeper sees the flag, or this sees the doorbell. */
  rp_full_fence();
  uint8_t *doorbell = atomic_load(&end->waiter.doorbell);
  if (doorbell != NULL) {
    rp_ring(doorbell);
  }
  errno = saved;
}

static bool take_turn_to_check(rp_waiter *waiter, int64_t now) {
  if (now - waiter->last_check < CHECK_INTERVAL) {
    return false;
  }
  waiter->last_check = now;
  return true;
}

bool rp_is_check_due(rp_waiter *waiter) {
  if (--waiter->busy_calls_to_skip > 0) {
    return false;
  }
  int64_t now = rp_coarse_now();
  waiter->busy_calls_to_skip = now == waiter->last_busy_time ? BUSY_CALLS_PER_CLOCK_READ : 0;
  waiter->last_busy_time = now;
  return take_turn_to_check(waiter, now);
}

int rp_check_path(ringpipe_end *end) {
  rp_waiter *waiter = &end->waiter;
  if (waiter->last_check - waiter->last_path_check < RINGPIPE_SECOND) {
    return RINGPIPE_OK;
  }
  if (!rp_file_is_at_path(&end->file)) {
    return RP_FAIL(RINGPIPE_REMOVED,
                   "%s was removed or replaced while this end had it open. Close the end and open a"
                   " new one.",
                   end->file.path);
  }
  waiter->last_path_check = waiter->last_check;
  return RINGPIPE_OK;
}

static bool has_lost_peers(ringpipe_end *end) {
  rp_role peer = end->type->peer;
  if ((end->flags & RINGPIPE_FAIL_ON_PEER_LOSS) == 0 || peer == 0) {
    return false;
  }
  /* In this order, so that a peer that opens between the two looks is not taken for a lost one. */
  bool had =
      end->waiter.has_had_peer || end->has_received || rp_has_younger_holder(&end->file, peer);
  bool live = rp_has_live_holder(&end->file, peer);
  end->waiter.has_had_peer = had || live;
  return had && !live;
}

/* Repairs, and tries again before it reports a loss, since a peer may send just before it goes. */
static int check(const wait_state *wait) {
  ringpipe_end *end = wait->end;
  bool lost = has_lost_peers(end);
  if (end->type->repair != NULL) {
    end->type->repair(end);
  }
  int result = wait->attempt(end, wait->context);
  if (result != RP_AGAIN) {
    return result;
  }
  rp_note_refusal(end);
  RP_TRY(rp_check_path(end));
  if (lost) {
    return RP_FAIL(RINGPIPE_PEER_LOST,
                   "%s has nobody on the other side. Start a new peer and call again.",
                   end->file.path);
  }
  return RP_AGAIN;
}

static int spin(const wait_state *wait) {
  int result = RP_AGAIN;
  for (int spins = 0; spins < SPINS_PER_CLOCK_READ && result == RP_AGAIN; spins++) {
    rp_spin();
    result = wait->attempt(wait->end, wait->context);
  }
  return result;
}

/* Under a trickle spinning is lost time, so the end sleeps at once and only now and then tries. */
static bool chooses_to_spin(rp_waiter *waiter) {
  if (waiter->waiting != RINGPIPE_SPIN_THEN_SLEEP) {
    return waiter->waiting == RINGPIPE_SPIN;
  }
  return waiter->spin_debt < MOST_SPIN_DEBT || --waiter->waits_until_trial <= 0;
}

static void stop_spinning(wait_state *wait) {
  rp_waiter *waiter = &wait->end->waiter;
  wait->spinning = false;
  waiter->spin_debt += COST_OF_FAILED_SPIN;
  if (waiter->spin_debt >= MOST_SPIN_DEBT) {
    waiter->spin_debt = MOST_SPIN_DEBT;
    waiter->waits_until_trial = WAITS_BETWEEN_TRIALS;
  }
  /* The peer may have been waiting for this very core. */
  waiter->yields_left = QUIET_YIELDS;
}

static int spin_or_yield(const wait_state *wait, int64_t now) {
  rp_waiter *waiter = &wait->end->waiter;
  if (waiter->yields_left == 0) {
    return spin(wait);
  }
  sched_yield();
  waiter->yields_left = rp_now() - now >= CONTENDED_YIELD ? QUIET_YIELDS : waiter->yields_left - 1;
  return wait->attempt(wait->end, wait->context);
}

static int sleep_once(wait_state *wait, int64_t now, int64_t time_left) {
  ringpipe_end *end = wait->end;
  uint8_t *doorbell = atomic_load(&end->waiter.doorbell);
  if (doorbell == NULL) {
    rp_nap(time_left < POLLING_SLEEP ? time_left : POLLING_SLEEP);
    return wait->attempt(end, wait->context);
  }
  int64_t nanos = LONGEST_SLEEP;
  if (wait->raised == 0 || rp_doorbell_value(doorbell) != wait->raised) {
    wait->raised = rp_raise(doorbell);
    /* Senders make no fence, so one may have missed the doorbell just now. */
    nanos = FIRST_SLEEP;
    do {
      int result = wait->attempt(end, wait->context);
      if (result != RP_AGAIN) {
        return result;
      }
    } while (rp_now() - now < SETTLING);
  }
  if (rp_has_portable_holder(&end->file)) {
    nanos = POLLING_SLEEP;
  }
  if (!atomic_load(&end->waiter.interrupted)) {
    rp_sleep_on(doorbell, wait->raised, time_left < nanos ? time_left : nanos);
  }
  return wait->attempt(end, wait->context);
}

static int wait_by_the_clock(wait_state *wait, int64_t timeout) {
  rp_waiter *waiter = &wait->end->waiter;
  int64_t start = rp_now();
  wait->spinning = chooses_to_spin(waiter);
  for (int64_t now = start;; now = rp_now()) {
    if (atomic_load(&waiter->interrupted) && atomic_exchange(&waiter->interrupted, false)) {
      return rp_report(RINGPIPE_INTERRUPTED, "The wait was interrupted.");
    }
    /* Elapsed time, never a deadline, so that no time-out can overflow. */
    int64_t waited = now - start;
    if (wait->spinning && waited >= LONGEST_SPIN && waiter->waiting != RINGPIPE_SPIN) {
      stop_spinning(wait);
    }
    int result = RP_AGAIN;
    if (take_turn_to_check(waiter, now)) {
      result = check(wait);
    } else if (waited >= timeout) {
      return has_lost_peers(wait->end) ? check(wait) : RP_AGAIN;
    } else if (wait->spinning) {
      result = spin_or_yield(wait, now);
    } else {
      result = sleep_once(wait, now, timeout - waited);
    }
    if (result != RP_AGAIN) {
      waiter->spin_debt -= wait->spinning && waiter->spin_debt > 0 ? 1 : 0;
      return result;
    }
  }
}

int rp_wait(ringpipe_end *end, int64_t timeout, rp_attempt *attempt, void *context) {
  wait_state wait = {.end = end, .attempt = attempt, .context = context};
  int64_t limit = timeout < 0 ? INT64_MAX : timeout;
  int result = RP_AGAIN;
  if (limit == 0) {
    result = take_turn_to_check(&end->waiter, rp_coarse_now()) ? check(&wait) : RP_AGAIN;
  } else {
    /* A round trip to a peer that is awake ends before any clock is read. */
    if (limit > SHORTEST_UNTIMED_SPIN && end->waiter.waiting != RINGPIPE_SLEEP) {
      result = spin(&wait);
    }
    if (result == RP_AGAIN) {
      result = wait_by_the_clock(&wait, limit);
    }
  }
  return result == RP_AGAIN ? rp_report(RINGPIPE_TIMEOUT, "The time ran out.") : result;
}
