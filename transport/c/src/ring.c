#include "ring.h"

enum { RUN_WORDS = 512, MOST_SLOTS = 1 << 22 };

static uint64_t slot_count(const rp_header *header) {
  return rp_min(MOST_SLOTS,
                rp_floor_power(header->capacity / rp_max(RP_LINE, header->max_message)));
}

static uint64_t slots_offset(const rp_header *header) {
  return rp_align(rp_body_offset(header) + RUN_WORDS + 8 * slot_count(header), 128);
}

static uint64_t annex_length(const rp_header *header) {
  return header->max_message <= RP_LONGEST_INLINE
             ? 0
             : rp_align(header->max_message, RP_LINE) | RP_LINE;
}

rp_ring_body rp_ring_body_of(const ringpipe_end *end) {
  const rp_header *header = &end->file.header;
  uint8_t *slots = end->file.base + slots_offset(header);
  return (rp_ring_body){.file = &end->file,
                        .body = rp_body(end),
                        .runs = rp_body(end) + RUN_WORDS,
                        .slots = slots,
                        .annexes = slots + RP_LINE * slot_count(header),
                        .count = slot_count(header),
                        .annex_length = annex_length(header),
                        .mode = header->mode};
}

static void stated_mode(const ringpipe_options *options, uint32_t *mode) {
  if (options->mode != RINGPIPE_MODE_DEFAULT) {
    *mode = options->mode - RINGPIPE_RING_PER_SLOT;
  }
}

static void choose_shape(const ringpipe_options *options, rp_header *header) {
  rp_choose_channel_sizes(options, 8 << 20, 1 << 10, header);
  header->seats = (uint32_t)rp_or(options->seats, RP_USUAL_SEATS);
  stated_mode(options, &header->mode);
}

static int measure(const rp_header *header, uint64_t *length) {
  RP_TRY(rp_check_channel_sizes(header));
  RP_TRY(rp_require_range("mode", header->mode, 0, RP_SINGLE_PRODUCER));
  *length = slots_offset(header) + slot_count(header) * (RP_LINE + annex_length(header));
  return RINGPIPE_OK;
}

const rp_format rp_ring_format = {.kind = RINGPIPE_RING,
                                  .mode_name = "mode",
                                  .stated_mode = stated_mode,
                                  .choose_shape = choose_shape,
                                  .measure = measure};

uint64_t rp_advance_reuse_index(const rp_ring_body *ring) {
  /* Acquire "reusable": pairs with the CAS below. */
  uint64_t first = rp_load(ring->body + RP_REUSE_INDEX);
  uint64_t index = first;
  while (index - first < ring->count) {
    /* Acquire "run": pairs with each CAS and release of a run's word by its owner. */
    uint64_t word = rp_load(rp_run_at(ring, index));
    if (rp_is_open_run(word) || !rp_is_taken(word, index)) {
      break;
    }
    index = word;
  }
  /* If the words read were of a later lap, the reuse index has moved and this fails. */
  return index == first || rp_cas(ring->body + RP_REUSE_INDEX, first, index)
             ? index
             : rp_load(ring->body + RP_REUSE_INDEX);
}

void rp_advance_commit_index(const rp_ring_body *ring) {
  /* Pairs with the same fence in a producer that stamps the slot before or after this one. */
  rp_full_fence();
  uint8_t *commit_index = ring->body + RP_COMMIT_INDEX;
  for (uint64_t steps = 0; steps < ring->count; steps++) {
    uint64_t index = rp_load(commit_index);
    if (!rp_is_stamp_of(rp_stamp(ring, index), index)) {
      return;
    }
    rp_cas(commit_index, index, index + 1);
  }
}

static bool has_live_claimant(const rp_file *file, uint64_t index) {
  for (uint32_t seat = 0, used = rp_seats_used(file); seat < used; seat++) {
    /* Acquire "note": pairs with the producer's release in note. */
    if (rp_is_held_by(file, seat, RP_PRODUCER) &&
        rp_load(rp_seat_at(file, seat) + RP_FAST_WORD) == index + 1 && rp_is_attached(file, seat)) {
      return true;
    }
  }
  return false;
}

void rp_skip_dead_claims(const rp_ring_body *ring, uint64_t stuck_at) {
  if (ring->mode == RP_IN_ORDER) {
    rp_advance_commit_index(ring);
  }
  if (!rp_is_stamp_before(rp_stamp(ring, stuck_at), stuck_at)) {
    return;
  }
  uint64_t claimed = rp_min(rp_load(ring->body + RP_WRITE_INDEX), stuck_at + ring->count);
  bool skipped = false;
  for (uint64_t index = stuck_at; index < claimed; index++) {
    uint64_t stamp = rp_stamp(ring, index);
    if (!rp_is_stamp_before(stamp, index)) {
      continue;
    }
    if (has_live_claimant(ring->file, index)) {
      break;
    }
    /* The owner may have committed and moved on since the stamp was read. Then this fails. */
    if (rp_cas(rp_slot_at(ring, index), stamp, rp_committed_stamp(index) + 1)) {
      rp_add(ring->file->base + RP_SKIPPED_CLAIMS, 1);
      skipped = true;
    }
  }
  if (skipped) {
    if (ring->mode == RP_IN_ORDER) {
      rp_advance_commit_index(ring);
    }
    rp_ring(ring->file->base + RP_DATA_DOORBELL);
  }
}
