/*
 * Copies a request out and only then claims it, so a caller that gives up can have its slot back
 * however long the answer takes. It follows each lane's tickets for itself, so servers share no
 * position that a death could leave wrong.
 */
#include "service.h"

#include <stdio.h>
#include <stdlib.h>

/* The number that a user gets for a call: the low bits of the slot's own, the seat, the slot. */
enum { SEAT_SHIFT = 16, NUMBER_SHIFT = 28 };

typedef struct {
  uint64_t next_ticket;
  /* The ticket of the last call that this server answered before it took another. */
  uint64_t answered_ticket;
} lane_progress;

typedef struct {
  ringpipe_end end;
  rp_lanes lanes;
  uint8_t *body;
  lane_progress *progress;
  /* Where a failure's code and reason are put together. */
  rp_mapping *failure;
  /* The seat whose lane has the next turn. */
  uint32_t turn;
  uint64_t last_call;
  uint64_t last_ticket;
} server;

static uint64_t call_of(uint64_t number, uint64_t seat, uint64_t slot) {
  return number << NUMBER_SHIFT | seat << SEAT_SHIFT | slot;
}

static int find_ticket(server *self, uint32_t seat) {
  uint64_t *next = &self->progress[seat].next_ticket;
  uint8_t *lane = rp_lane_at(&self->end, &self->lanes, seat);
  /* Acquire "ticket": pairs with the client's release in issue_tickets. */
  uint64_t ticket = rp_load(rp_request_at(lane, *next & (self->lanes.slots - 1)) + RP_TICKET);
  if (ticket > RP_HIGHEST_TICKET) {
    return RP_DAMAGED(self->end.file.path, "a call has the ticket %" PRIu64, ticket);
  }
  if (ticket >= *next + self->lanes.slots) {
    /* The client is laps ahead. Its last lap of tickets covers every slot. */
    *next = ticket - self->lanes.slots + 1;
  }
  return ticket >= *next ? RINGPIPE_OK : RP_AGAIN;
}

/* Gives the turn to a lane with a ticket that this server has not passed. */
static int find_work(ringpipe_end *end, void *unused) {
  (void)unused;
  server *self = (server *)end;
  uint32_t used = rp_seats_used(&end->file);
  for (uint32_t left = used, seat = self->turn; left > 0; left--, seat++) {
    seat = seat < used ? seat : 0;
    if (rp_has_lane(self->body + RP_ACTIVE_LANES, seat) &&
        rp_has_lane(self->body + RP_OPENED_LANES, seat)) {
      int result = find_ticket(self, seat);
      if (result != RP_AGAIN) {
        self->turn = seat;
        return result;
      }
    }
  }
  return RP_AGAIN;
}

static int try_claim(server *self, uint32_t seat, uint64_t slot, ringpipe_message *request) {
  const ringpipe_end *end = &self->end;
  uint8_t *lane = rp_lane_at(end, &self->lanes, seat);
  uint8_t *line = rp_request_at(lane, slot);
  uint8_t *claim_at = rp_claim_at(&self->lanes, lane, slot);
  uint64_t before = 0;
  uint64_t number = 0;
  uint64_t length = 0;
  do {
    /* The claim first: a call that it does not name is then a later one. */
    before = rp_load(claim_at);
    /* Acquire "request": pairs with the client's release in send_request. */
    number = rp_load(line + RP_CALL);
    if (rp_is_same_call(rp_claimed_call(before), number)) {
      return RP_AGAIN;
    }
    length = rp_load_relaxed(line + RP_REQUEST_LENGTH);
    if (length > end->file.header.max_message) {
      return RP_DAMAGED(end->file.path, "a request declares %" PRIu64 " bytes", length);
    }
    memcpy(end->window->base, rp_bytes_at(&self->lanes, lane, slot, line, length), length);
    /* Nobody overwrites a request without changing its claim, so success proves the copy whole. */
  } while (!rp_cas(claim_at, before, rp_claim_word(number, end->seat.number, RP_STARTED)));
  /* The line's ticket and not this server's, which may be laps old. */
  self->last_ticket = rp_load(line + RP_TICKET);
  self->last_call = call_of(number, seat, slot);
  if (self->last_ticket != self->progress[seat].answered_ticket + 1) {
    rp_suspend_order(lane, self->last_ticket);
  }
  *request =
      (ringpipe_message){.data = end->window->base, .length = length, .call = self->last_call};
  return RINGPIPE_OK;
}

static int take_request(ringpipe_end *end, void *request) {
  server *self = (server *)end;
  int result = RP_AGAIN;
  while (result == RP_AGAIN) {
    RP_TRY(find_work(end, NULL));
    uint32_t seat = self->turn++;
    uint64_t ticket = self->progress[seat].next_ticket++;
    result = try_claim(self, seat, ticket & (self->lanes.slots - 1), request);
  }
  return result;
}

/* A claim has room for a seat but not for an id, so those of predecessors must go first. */
static void close_claims_of_predecessors(const server *self, uint8_t *lane) {
  for (uint64_t slot = 0; slot < self->lanes.slots; slot++) {
    uint8_t *claim_at = rp_claim_at(&self->lanes, lane, slot);
    uint64_t claim = rp_load(claim_at);
    uint64_t state = rp_claim_state(claim);
    if ((state == RP_STARTED || state == RP_ANSWERING) &&
        rp_claiming_seat(claim) == self->end.seat.number) {
      /* It fails only if somebody else has ended that call. */
      rp_cas(claim_at, claim, rp_claim_word(rp_claimed_call(claim), 0, RP_CLOSED));
    }
  }
}

static int start(ringpipe_end *end, const ringpipe_options *options) {
  server *self = (server *)end;
  RP_TRY(rp_take_any_seat(end, 0, RP_SERVER, options));
  self->lanes = rp_lanes_of(&end->file.header);
  self->body = rp_body(end);
  RP_TRY(rp_map_buffer(end->file.header.max_message, &end->window));
  RP_TRY(rp_map_buffer(self->lanes.annex_length, &self->failure));
  self->progress = calloc(end->file.header.seats, sizeof *self->progress);
  if (self->progress == NULL) {
    return rp_out_of_memory();
  }
  for (uint32_t seat = 0; seat < end->file.header.seats; seat++) {
    self->progress[seat].next_ticket = 1;
    if (rp_has_lane(self->body + RP_OPENED_LANES, seat)) {
      close_claims_of_predecessors(self, rp_lane_at(end, &self->lanes, seat));
    }
  }
  /* Release "serving": pairs with the client's acquire in is_server_gone. */
  rp_store(end->seat.at + RP_SLOW_WORD, RP_SERVING);
  return RINGPIPE_OK;
}

static void destroy(ringpipe_end *end) {
  free(((server *)end)->progress);
  ringpipe_unpin(((server *)end)->failure);
}

static const rp_end_type server_type = {.name = "server",
                                        .size = sizeof(server),
                                        .format = &rp_service_format,
                                        .doorbell = RP_DATA_DOORBELL,
                                        .start = start,
                                        .destroy = destroy,
                                        .find_work = find_work};

int ringpipe_open_server(const char *name, const ringpipe_options *options, ringpipe_end **end) {
  return rp_open(&server_type, name, options, end);
}

int ringpipe_next_request(ringpipe_end *end, int64_t timeout_ns, ringpipe_message *request) {
  RP_ENTER(end, end->type == &server_type);
  RP_REQUIRE(request);
  return rp_try_then_wait(end, timeout_ns, take_request, request);
}

static int no_such_call(void) {
  return rp_report(RINGPIPE_NOT_FOUND, "This server never took that call, or has answered it.");
}

static int answer(server *self, uint64_t call, const void *data, uint64_t outcome) {
  const ringpipe_end *end = &self->end;
  uint64_t slot = call & 0xffff;
  uint64_t seat = call >> SEAT_SHIFT & 0xfff;
  if (seat >= end->file.header.seats || slot >= self->lanes.slots ||
      !rp_has_lane(self->body + RP_OPENED_LANES, seat)) {
    return no_such_call();
  }
  uint8_t *lane = rp_lane_at(end, &self->lanes, seat);
  uint8_t *claim_at = rp_claim_at(&self->lanes, lane, slot);
  uint64_t claim = rp_load(claim_at);
  uint64_t number = rp_claimed_call(claim);
  uint64_t started = rp_claim_word(number, end->seat.number, RP_STARTED);
  bool is_open = call_of(number, seat, slot) == call && rp_claim_state(claim) != RP_CLOSED;
  if (is_open && claim != started) {
    return no_such_call();
  }
  if (!is_open || !rp_cas(claim_at, started, started - RP_STARTED + RP_ANSWERING)) {
    rp_add(self->body + RP_LATE_REPLIES, 1);
    return rp_report(RINGPIPE_CALLER_GONE, "The caller has given up.");
  }
  uint8_t *line = rp_reply_at(&self->lanes, lane, slot);
  uint64_t length = outcome & UINT32_MAX;
  rp_copy(rp_bytes_at(&self->lanes, lane, slot, line, length), data, length);
  rp_store_relaxed(line + RP_OUTCOME, outcome);
  /* Release "reply": pairs with the client's acquire in is_answered. */
  rp_store(line + RP_ANSWERED, number);
  rp_ring(line + RP_REPLY_DOORBELL);
  rp_ring(lane);
  if (call == self->last_call) {
    self->progress[seat].answered_ticket = self->last_ticket;
  }
  return RINGPIPE_OK;
}

int ringpipe_reply(ringpipe_end *end, uint64_t call, const void *data, size_t length) {
  RP_ENTER(end, end->type == &server_type);
  RP_TRY(rp_check_payload(end, data, length));
  return answer((server *)end, call, data, length);
}

int ringpipe_fail_call(ringpipe_end *end, uint64_t call, int code, const char *reason) {
  RP_ENTER(end, end->type == &server_type);
  RP_REQUIRE(reason);
  server *self = (server *)end;
  if (code < 0 || code > RINGPIPE_MAX_FAILURE_CODE) {
    return RP_FAIL(RINGPIPE_INVALID_ARGUMENT,
                   "A failure's code is %d, and must be from 1 to %d, or 0 for none.", code,
                   RINGPIPE_MAX_FAILURE_CODE);
  }
  uint8_t *text = self->failure->base;
  size_t room = self->lanes.annex_length;
  size_t start = code == 0 ? 0 : (size_t)snprintf((char *)text, room, "%c%d ", RP_CODE_MARK, code);
  size_t length = strnlen(reason, room - start);
  /* A long reason is cut before a whole character. */
  while (length > 0 && (reason[length] & 0xc0) == 0x80) {
    length--;
  }
  rp_copy(text + start, reason, length);
  /* A reason that is not UTF-8 must not pass for a code. */
  if (code == 0 && text[0] == RP_CODE_MARK) {
    text[0] = '?';
  }
  return answer(self, call, text, RP_FAILED | (start + length));
}
