/* The body of a service's file, as docs/internals/format-service.md has it. */
#ifndef RINGPIPE_SERVICE_H
#define RINGPIPE_SERVICE_H

#include "end.h"

enum { RP_WITHDRAWN_CALLS = 0, RP_LOST_CALLS = 8, RP_LATE_REPLIES = 16 };
enum { RP_OPENED_LANES = 128, RP_ACTIVE_LANES = 640 };
enum { RP_ORDER_MARK = 8 };
enum { RP_TICKET = 0, RP_CALL = 8, RP_REQUEST_LENGTH = 16 };
enum { RP_ANSWERED = 0, RP_OUTCOME = 8, RP_REPLY_DOORBELL = 16 };
enum { RP_STARTED = 1, RP_ANSWERING = 2, RP_CLOSED = 3 };
/* A server's slow word, once it has closed its predecessors' claims. */
enum { RP_SERVING = 1 };
/* A failure's reason may start with this byte, a code of up to so many digits, and a space. */
enum { RP_CODE_MARK = 0xff, RP_CODE_DIGITS = 9 };

#define RP_FAILED (UINT64_C(1) << 32)
#define RP_HIGHEST_TICKET (UINT64_C(1) << 62)

/* The offsets of a lane's parts are from its start. */
typedef struct {
  uint64_t slots;
  uint64_t first_lane;
  uint64_t lane_length;
  uint64_t replies;
  uint64_t claims;
  uint64_t stamps;
  uint64_t annexes;
  uint64_t annex_length;
} rp_lanes;

rp_lanes rp_lanes_of(const rp_header *header);

/* Declares that the call of this ticket may be answered before earlier ones. */
void rp_suspend_order(uint8_t *lane, uint64_t ticket);

static inline uint8_t *rp_lane_at(const ringpipe_end *end, const rp_lanes *lanes, uint64_t seat) {
  return end->file.base + lanes->first_lane + seat * lanes->lane_length;
}

static inline uint8_t *rp_request_at(uint8_t *lane, uint64_t slot) {
  return lane + 128 + slot * RP_LINE;
}

static inline uint8_t *rp_reply_at(const rp_lanes *lanes, uint8_t *lane, uint64_t slot) {
  return lane + lanes->replies + slot * RP_LINE;
}

static inline uint8_t *rp_claim_at(const rp_lanes *lanes, uint8_t *lane, uint64_t slot) {
  return lane + lanes->claims + slot * 8;
}

/* Returns where a message of this length lies, given its request line or reply line. */
static inline uint8_t *rp_bytes_at(const rp_lanes *lanes, uint8_t *lane, uint64_t slot,
                                   uint8_t *line, uint64_t length) {
  return length <= 40 ? line + 24 : lane + lanes->annexes + slot * lanes->annex_length;
}

static inline bool rp_has_lane(const uint8_t *bitmap, uint64_t seat) {
  return (rp_load(bitmap + 8 * (seat / 64)) >> seat % 64 & 1) != 0;
}

static inline uint64_t rp_claim_word(uint64_t call, uint64_t seat, uint64_t state) {
  return call << 14 | seat << 2 | state;
}
static inline uint64_t rp_claimed_call(uint64_t claim) { return claim >> 14; }
static inline uint32_t rp_claiming_seat(uint64_t claim) { return claim >> 2 & 0xfff; }
static inline uint64_t rp_claim_state(uint64_t claim) { return claim & 3; }

/* Claims and replies keep 50 bits of a call's number. */
static inline bool rp_is_same_call(uint64_t a, uint64_t b) { return (a ^ b) << 14 == 0; }

#endif
