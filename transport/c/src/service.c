#include "service.h"

enum {
  MOST_CALLS = 1 << 16,
  USUAL_CALLS = 128,
  USUAL_LONGEST_MESSAGE = 16 << 10,
  USUAL_LANE_BYTES = 8 << 20,
  SHORTEST_ANNEX = 256,
  /* With several servers any reply may overtake, so one CAS covers many. */
  TICKETS_PER_RAISE = 1024
};

rp_lanes rp_lanes_of(const rp_header *header) {
  rp_lanes lanes = {.slots = header->mode};
  lanes.first_lane =
      rp_align(rp_body_offset(header) + RP_ACTIVE_LANES + RP_MOST_SEATS / 8, RP_PAGE);
  lanes.replies = 128 + rp_align(RP_LINE * lanes.slots, 128);
  lanes.claims = lanes.replies + rp_align(RP_LINE * lanes.slots, 128);
  lanes.stamps = lanes.claims + rp_align(8 * lanes.slots, 128);
  lanes.annexes = lanes.stamps + rp_align(16 * lanes.slots, 128);
  lanes.annex_length = rp_align(rp_max(header->max_message, SHORTEST_ANNEX), RP_LINE) | RP_LINE;
  lanes.lane_length = rp_align(lanes.annexes + lanes.slots * lanes.annex_length, RP_PAGE);
  return lanes;
}

static void stated_mode(const ringpipe_options *options, uint32_t *mode) {
  *mode = (uint32_t)rp_or(options->max_calls_in_flight, *mode);
}

static void choose_shape(const ringpipe_options *options, rp_header *header) {
  header->max_message = (uint32_t)rp_or(options->max_message_size, USUAL_LONGEST_MESSAGE);
  uint64_t calls_that_fit = rp_floor_power(USUAL_LANE_BYTES / header->max_message);
  header->mode = (uint32_t)rp_max(2, rp_min(USUAL_CALLS, calls_that_fit));
  stated_mode(options, &header->mode);
  header->capacity = (uint64_t)header->mode * header->max_message;
  uint64_t seats_that_fit = RP_LARGEST_CAPACITY / rp_lanes_of(header).lane_length;
  header->seats =
      (uint32_t)rp_or(options->seats, rp_max(2, rp_min(RP_USUAL_SEATS, seats_that_fit)));
}

static int measure(const rp_header *header, uint64_t *length) {
  RP_TRY(rp_require_range("max_calls_in_flight", header->mode, 1, MOST_CALLS));
  if (rp_floor_power(header->mode) != header->mode) {
    return RP_FAIL(RINGPIPE_INVALID_ARGUMENT,
                   "max_calls_in_flight is %" PRIu32 ", and must be a power of two.", header->mode);
  }
  uint64_t capacity = (uint64_t)header->mode * header->max_message;
  RP_TRY(rp_require_range("capacity", header->capacity, capacity, capacity));
  rp_lanes lanes = rp_lanes_of(header);
  *length = lanes.first_lane + header->seats * lanes.lane_length;
  if (*length > INT32_MAX) {
    return RP_FAIL(RINGPIPE_INVALID_ARGUMENT,
                   "This service needs a file of %" PRIu64
                   " bytes, and the limit is 2 GiB. Lower seats, max_calls_in_flight or"
                   " max_message_size.",
                   *length);
  }
  return RINGPIPE_OK;
}

static uint64_t first_reserved(const rp_header *header, const ringpipe_options *options) {
  (void)options;
  return rp_lanes_of(header).first_lane;
}

const rp_format rp_service_format = {.kind = RINGPIPE_SERVICE,
                                     .mode_name = "max_calls_in_flight",
                                     .stated_mode = stated_mode,
                                     .choose_shape = choose_shape,
                                     .measure = measure,
                                     .first_reserved = first_reserved};

void rp_suspend_order(uint8_t *lane, uint64_t ticket) {
  uint8_t *at = lane + RP_ORDER_MARK;
  uint64_t mark = rp_load(at);
  while (mark < ticket && !rp_cas(at, mark, ticket + TICKETS_PER_RAISE)) {
    mark = rp_load(at);
  }
}
