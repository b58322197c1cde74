/* What every source file needs. It comes first, since it chooses libc's features. */
#ifndef RINGPIPE_BASE_H
#define RINGPIPE_BASE_H

#ifndef _GNU_SOURCE
#define _GNU_SOURCE
#endif

#include "ringpipe.h"

#include <stdatomic.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

#if !defined(__linux__) || __SIZEOF_POINTER__ != 8 || __BYTE_ORDER__ != __ORDER_LITTLE_ENDIAN__
#error "Ringpipe's C library needs 64-bit little-endian Linux."
#endif

#define RP_LINE UINT64_C(64)
#define RP_PAGE UINT64_C(4096)
#define RP_UNLIKELY(condition) __builtin_expect(!!(condition), 0)
/* Keeps a rare case out of the hot function that calls it. */
#define RP_RARE __attribute__((noinline))

/* Returns from the caller unless a call gives RINGPIPE_OK. */
#define RP_TRY(call)               \
  do {                             \
    int tried = (call);            \
    if (RP_UNLIKELY(tried != 0)) { \
      return tried;                \
    }                              \
  } while (0)

/* An attempt found the channel full or empty. It never reaches a user. */
enum { RP_AGAIN = 1 };

static inline uint64_t rp_align(uint64_t value, uint64_t unit) {
  return (value + unit - 1) & ~(unit - 1);
}
static inline uint64_t rp_min(uint64_t a, uint64_t b) { return a < b ? a : b; }
static inline uint64_t rp_max(uint64_t a, uint64_t b) { return a > b ? a : b; }
static inline uint64_t rp_or(uint64_t stated, uint64_t fallback) {
  return stated != 0 ? stated : fallback;
}

/* Rounds down to a power of two, and 0 to 0. */
static inline uint64_t rp_floor_power(uint64_t value) {
  return value == 0 ? 0 : UINT64_C(1) << (63 - __builtin_clzll(value));
}

/* Shared words. Loads acquire and stores release, unless the name says relaxed. */

static inline _Atomic uint64_t *rp_word(const uint8_t *at) { return (_Atomic uint64_t *)at; }

static inline uint64_t rp_load(const uint8_t *at) {
  return atomic_load_explicit(rp_word(at), memory_order_acquire);
}
static inline uint64_t rp_load_relaxed(const uint8_t *at) {
  return atomic_load_explicit(rp_word(at), memory_order_relaxed);
}
static inline void rp_store(uint8_t *at, uint64_t value) {
  atomic_store_explicit(rp_word(at), value, memory_order_release);
}
static inline void rp_store_relaxed(uint8_t *at, uint64_t value) {
  atomic_store_explicit(rp_word(at), value, memory_order_relaxed);
}
static inline bool rp_cas(uint8_t *at, uint64_t expected, uint64_t value) {
  return atomic_compare_exchange_strong(rp_word(at), &expected, value);
}
/* Returns the sum. */
static inline uint64_t rp_add(uint8_t *at, uint64_t amount) {
  return atomic_fetch_add(rp_word(at), amount) + amount;
}

static inline void rp_full_fence(void) { atomic_thread_fence(memory_order_seq_cst); }
static inline void rp_acquire_fence(void) { atomic_thread_fence(memory_order_acquire); }
/* Keeps all later stores behind the earlier ones. */
static inline void rp_store_fence(void) { atomic_thread_fence(memory_order_release); }

static inline void rp_spin(void) {
#if defined(__x86_64__)
  __builtin_ia32_pause();
#elif defined(__aarch64__)
  __asm__ volatile("yield");
#endif
}

/* Takes a cache line out of other cores' caches. It changes nothing, and cannot fault. */
static inline void rp_fetch_for_writing(const uint8_t *at) {
#if defined(__x86_64__)
  __asm__ volatile("prefetchw (%0)" : : "r"(at));
#else
  __builtin_prefetch(at, 1);
#endif
}

/* Unlike memcpy, it allows NULL with no length, and a reply sent on from where it lies. */
static inline void rp_copy(void *to, const void *from, size_t length) {
  if (length != 0) {
    memmove(to, from, length);
  }
}

#endif
