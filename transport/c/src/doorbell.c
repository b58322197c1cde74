#include "doorbell.h"

#include "system.h"

#include <limits.h>
#include <sys/syscall.h>
#include <time.h>
#include <unistd.h>

/* FUTEX_WAIT and FUTEX_WAKE, without the kernel's headers, which musl does not bring. */
enum { WAIT = 0, WAKE = 1 };

/* Adds to the doorbell, unless it is not raised. */
static bool advance(uint8_t *doorbell, uint32_t amount) {
  uint32_t value = rp_doorbell_value(doorbell);
  while ((value & 1) != 0) {
    if (atomic_compare_exchange_strong((_Atomic uint32_t *)doorbell, &value, value + amount)) {
      return true;
    }
  }
  return false;
}

void rp_wake_all(uint8_t *doorbell) {
  if (advance(doorbell, 1)) {
    syscall(SYS_futex, doorbell, WAKE, INT_MAX, NULL, NULL, 0);
  }
}

void rp_wake_one(uint8_t *doorbell) {
  if (advance(doorbell, 2) && syscall(SYS_futex, doorbell, WAKE, 1, NULL, NULL, 0) <= 0) {
    rp_wake_all(doorbell);
  }
}

uint32_t rp_raise(uint8_t *doorbell) {
  uint32_t raised = atomic_fetch_or((_Atomic uint32_t *)doorbell, 1) | 1;
  rp_full_fence();
  return raised;
}

void rp_sleep_on(uint8_t *doorbell, uint32_t raised, int64_t nanos) {
  struct timespec time = {nanos / RINGPIPE_SECOND, nanos % RINGPIPE_SECOND};
  syscall(SYS_futex, doorbell, WAIT, raised, &time, NULL, 0);
}
