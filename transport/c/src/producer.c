/*
 * Notes in its seat the index that it is about to claim, claims it, and commits the slot by its
 * stamp. So a claimed slot that has no stamp, and that no live seat names, is a dead producer's.
 */
#include "ring.h"

enum { SLOTS_FETCHED_AHEAD = 8, SHORTEST_BACKOFF = 128, LONGEST_BACKOFF = 2048 };

typedef struct {
  ringpipe_end end;
  rp_ring_body ring;
  /* Indexes before this one are known to have a free slot. */
  uint64_t limit;
  uint64_t claimed;
  uint64_t claimed_annex;
} producer;

RP_RARE static bool look_for_room(producer *self, uint64_t index) {
  self->limit = rp_load(self->ring.body + RP_REUSE_INDEX) + self->ring.count;
  if (index >= self->limit) {
    self->limit = rp_advance_reuse_index(&self->ring) + self->ring.count;
  }
  return index < self->limit;
}

static inline bool has_room(producer *self, uint64_t index) {
  return index < self->limit || look_for_room(self, index);
}

static void note(const producer *self, uint64_t value) {
  /* Release "note": pairs with the acquire in has_live_claimant, which then sees the last stamp. */
  rp_store(self->end.seat.at + RP_FAST_WORD, value);
}

static inline bool claim_index(producer *self) {
  uint8_t *write_index = self->ring.body + RP_WRITE_INDEX;
  for (uint64_t backoff = SHORTEST_BACKOFF;; backoff = rp_min(2 * backoff, LONGEST_BACKOFF)) {
    uint64_t index = rp_load(write_index);
    if (!has_room(self, index)) {
      return false;
    }
    note(self, index + 1);
    self->claimed = index;
    if (self->ring.mode == RP_SINGLE_PRODUCER) {
      /* Release "claimed": pairs with the acquire in rp_skip_dead_claims. */
      rp_store(write_index, index + 1);
      return true;
    }
    if (rp_cas(write_index, index, index + 1)) {
      return true;
    }
    /* A note left behind would pass the winner's claim off as a live one after its death. */
    note(self, 0);
    for (uint64_t spins = 0; spins < backoff; spins++) {
      rp_spin();
    }
  }
}

static inline int claim(ringpipe_end *end, size_t length, void **data) {
  producer *self = (producer *)end;
  if (!claim_index(self)) {
    return RP_AGAIN;
  }
  bool in_annex = length > RP_LONGEST_INLINE;
  self->claimed_annex = in_annex ? RP_IN_ANNEX : 0;
  *data = in_annex ? rp_annex_at(&self->ring, self->claimed)
                   : rp_slot_at(&self->ring, self->claimed) + RP_SLOT_PAYLOAD;
  return RINGPIPE_OK;
}

RP_RARE static void wake_consumers(const producer *self) {
  uint8_t *doorbell = self->end.file.base + RP_DATA_DOORBELL;
  uint64_t next = self->claimed + 1;
  /* A commit also releases the messages that other producers have committed behind it. */
  if (self->ring.mode == RP_IN_ORDER || !rp_is_stamp_before(rp_stamp(&self->ring, next), next)) {
    rp_wake_all(doorbell);
  } else {
    rp_wake_one(doorbell);
  }
}

static inline void settle(const producer *self, uint64_t stamp) {
  const rp_ring_body *ring = &self->ring;
  uint64_t index = self->claimed;
  /* Release "stamp": pairs with the acquire in rp_stamp. */
  rp_store(rp_slot_at(ring, index), stamp);
  if (ring->mode == RP_IN_ORDER) {
    rp_advance_commit_index(ring);
  }
  if (RP_UNLIKELY(rp_is_raised(self->end.file.base + RP_DATA_DOORBELL))) {
    wake_consumers(self);
  }
  /* Otherwise each claim's CAS would wait for the line of the message before it. */
  if (index % SLOTS_FETCHED_AHEAD == 0 && index + SLOTS_FETCHED_AHEAD < self->limit) {
    for (uint64_t ahead = 1; ahead <= SLOTS_FETCHED_AHEAD; ahead++) {
      rp_fetch_for_writing(rp_slot_at(ring, index + ahead));
    }
  }
}

static inline void commit(ringpipe_end *end, size_t length) {
  const producer *self = (producer *)end;
  rp_store_relaxed(rp_slot_at(&self->ring, self->claimed) + RP_DETAILS,
                   (uint64_t)end->message_type << 32 | self->claimed_annex | length);
  settle(self, rp_committed_stamp(self->claimed));
}

static void abort_claim(ringpipe_end *end) {
  const producer *self = (producer *)end;
  settle(self, rp_committed_stamp(self->claimed) + 1);
  rp_add(end->file.base + RP_ABORTED_CLAIMS, 1);
}

static int send_copy(ringpipe_end *end, const void *data, size_t length) {
  void *payload = NULL;
  RP_TRY(claim(end, length, &payload));
  rp_copy(payload, data, length);
  commit(end, length);
  return RINGPIPE_OK;
}

static int find_room(ringpipe_end *end, size_t length) {
  (void)length;
  producer *self = (producer *)end;
  return has_room(self, rp_load(self->ring.body + RP_WRITE_INDEX)) ? RINGPIPE_OK : RP_AGAIN;
}

static uint64_t progress(const ringpipe_end *end) { return ((const producer *)end)->claimed; }

static void repair(ringpipe_end *end) {
  const rp_ring_body *ring = &((producer *)end)->ring;
  /* In the other modes a dead claim stops only consumers, and they repair it. */
  if (ring->mode == RP_IN_ORDER) {
    rp_skip_dead_claims(ring, rp_load(ring->body + RP_COMMIT_INDEX));
  }
}

static int start(ringpipe_end *end, const ringpipe_options *options) {
  producer *self = (producer *)end;
  self->ring = rp_ring_body_of(end);
  RP_TRY(self->ring.mode == RP_SINGLE_PRODUCER ? rp_take_only_seat(end, 0, RP_PRODUCER, options)
                                               : rp_take_any_seat(end, 0, RP_PRODUCER, options));
  uint64_t reusable = rp_load(self->ring.body + RP_REUSE_INDEX);
  uint64_t claimed = rp_load(self->ring.body + RP_WRITE_INDEX);
  if (claimed < reusable || claimed > INT64_MAX / 2) {
    return RP_DAMAGED(end->file.path, "its write index is %" PRIu64, claimed);
  }
  rp_prefault(&end->file, 0, end->file.header.file_length);
  return RINGPIPE_OK;
}

static void finish(ringpipe_end *end) {
  if (end->holding) {
    abort_claim(end);
  }
}

int ringpipe_open_producer(const char *name, const ringpipe_options *options, ringpipe_end **end) {
  static const rp_end_type type = {.name = "producer",
                                   .size = sizeof(producer),
                                   .format = &rp_ring_format,
                                   .peer = RP_CONSUMER,
                                   .doorbell = RP_SPACE_DOORBELL,
                                   .start = start,
                                   .finish = finish,
                                   .repair = repair,
                                   .send = send_copy,
                                   .claim = claim,
                                   .commit = commit,
                                   .abort = abort_claim,
                                   .progress = progress,
                                   .find_room = find_room};
  return rp_open(&type, name, options, end);
}
