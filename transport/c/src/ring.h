/*
 * The body of a ring's file, and the work that any end does for all. Every shared step is a CAS
 * from a value that never recurs, so whoever makes it may die or pause at any point.
 */
#ifndef RINGPIPE_RING_H
#define RINGPIPE_RING_H

#include "end.h"

enum { RP_PER_SLOT = 0, RP_IN_ORDER = 1, RP_SINGLE_PRODUCER = 2 };
enum { RP_WRITE_INDEX = 0, RP_COMMIT_INDEX = 128, RP_TAKE_HINT = 256, RP_REUSE_INDEX = 384 };
enum { RP_DETAILS = 8, RP_SLOT_PAYLOAD = 16, RP_LONGEST_INLINE = 48, RP_LONGEST_RUN = 256 };

#define RP_IN_ANNEX (UINT64_C(1) << 31)
#define RP_OPEN_RUN (UINT64_C(1) << 63)

typedef struct {
  const rp_file *file;
  uint8_t *body;
  uint8_t *runs;
  uint8_t *slots;
  uint8_t *annexes;
  uint64_t count;
  uint64_t annex_length;
  uint32_t mode;
} rp_ring_body;

rp_ring_body rp_ring_body_of(const ringpipe_end *end);

static inline uint8_t *rp_run_at(const rp_ring_body *ring, uint64_t index) {
  return ring->runs + 8 * (index & (ring->count - 1));
}

static inline uint8_t *rp_slot_at(const rp_ring_body *ring, uint64_t index) {
  return ring->slots + RP_LINE * (index & (ring->count - 1));
}

static inline uint8_t *rp_annex_at(const rp_ring_body *ring, uint64_t index) {
  return ring->annexes + ring->annex_length * (index & (ring->count - 1));
}

/* Adding 1 gives the stamp of a skipped slot. */
static inline uint64_t rp_committed_stamp(uint64_t index) { return (index + 1) << 1; }

/* Acquire "stamp": pairs with the release that commits a slot, or the CAS that skips it. */
static inline uint64_t rp_stamp(const rp_ring_body *ring, uint64_t index) {
  return rp_load(rp_slot_at(ring, index));
}

static inline bool rp_is_stamp_of(uint64_t stamp, uint64_t index) {
  return stamp >> 1 == index + 1;
}

static inline bool rp_is_stamp_before(uint64_t stamp, uint64_t index) {
  return stamp >> 1 <= index;
}

static inline bool rp_is_open_run(uint64_t word) { return (word & RP_OPEN_RUN) != 0; }

static inline uint64_t rp_run_length(uint64_t word) { return word >> 18 & 0x1ff; }

static inline uint64_t rp_run_end(uint64_t word, uint64_t index) {
  return rp_is_open_run(word) ? index + rp_run_length(word) : word;
}

/* Tells whether a word, read at an index, is of a run that starts there in this lap. */
static inline bool rp_is_taken(uint64_t word, uint64_t index) {
  return rp_run_end(word, index) - index - 1 < RP_LONGEST_RUN;
}

/* Moves the reuse index over finished runs, and returns it. */
uint64_t rp_advance_reuse_index(const rp_ring_body *ring);

/* Moves the commit index over the slots that are stamped, whoever stamped them. */
void rp_advance_commit_index(const rp_ring_body *ring);

/* Skips the claims of dead producers, if one of them is what stops consumers at this index. */
void rp_skip_dead_claims(const rp_ring_body *ring, uint64_t stuck_at);

#endif
