/* A futex whose bit 0 says that someone may be asleep. The other bits are an epoch. */
#ifndef RINGPIPE_DOORBELL_H
#define RINGPIPE_DOORBELL_H

#include "base.h"

static inline uint32_t rp_doorbell_value(const uint8_t *doorbell) {
  return atomic_load_explicit((const _Atomic uint32_t *)doorbell, memory_order_acquire);
}

static inline bool rp_is_raised(const uint8_t *doorbell) {
  /* The CPU may still run this load ahead of the data's store, which a sleeper allows for. */
  atomic_signal_fence(memory_order_seq_cst);
  return (rp_doorbell_value(doorbell) & 1) != 0;
}

void rp_wake_all(uint8_t *doorbell);

/* Wakes one sleeper, where only one can take the work. */
void rp_wake_one(uint8_t *doorbell);

static inline void rp_ring(uint8_t *doorbell) {
  if (RP_UNLIKELY(rp_is_raised(doorbell))) {
    rp_wake_all(doorbell);
  }
}

/* Sets bit 0, and returns the value to sleep on. Look for work again before sleeping. */
uint32_t rp_raise(uint8_t *doorbell);

void rp_sleep_on(uint8_t *doorbell, uint32_t raised, int64_t nanos);

#endif
