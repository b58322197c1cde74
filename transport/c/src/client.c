#include "service.h"

#include <stdlib.h>

typedef enum {
  FREE,
  BLOCKING,
  PIPELINED,
  /* Its caller gave up while a server was writing the reply. It is free once that is over. */
  ABANDONED
} slot_use;

/* This end's side of one slot, and of the call that is in it. */
typedef struct call_state {
  slot_use use;
  bool lost;
  uint32_t retries_left;
  uint64_t slot;
  /* The slot's own count of its calls. */
  uint64_t number;
  /* The ticket that it was first sent with, which is its number for users, and its latest. */
  uint64_t id;
  uint64_t ticket;
  uint64_t length;
  /* Its neighbours among the pipelined calls, which are in the order of their tickets. */
  struct call_state *older;
  struct call_state *newer;
} call_state;

typedef struct {
  ringpipe_end end;
  rp_lanes lanes;
  uint8_t *body;
  uint8_t *lane;
  call_state *calls;
  /* The head of the circle of pipelined calls. */
  call_state pipeline;
  uint64_t pipelined;
  uint64_t next_ticket;
  uint32_t retries;
  /* Requests are kept for retries, since a server that dies may have written over them. */
  rp_mapping *saved;
  /* Set by each check, since the order mark is only a hint. */
  bool looks_at_all;
  /* Of the last outcome that was delivered. */
  uint32_t failure_code;
} client;

static uint8_t *claim_of(const client *self, const call_state *subject) {
  return rp_claim_at(&self->lanes, self->lane, subject->slot);
}

static bool is_answered(const client *self, const call_state *subject) {
  /* Acquire "reply": pairs with the server's release in answer. */
  return rp_is_same_call(
      rp_load(rp_reply_at(&self->lanes, self->lane, subject->slot) + RP_ANSWERED), subject->number);
}

static void join_pipeline(client *self, call_state *subject) {
  subject->older = self->pipeline.older;
  subject->newer = &self->pipeline;
  subject->older->newer = subject;
  self->pipeline.older = subject;
  self->pipelined++;
}

static void leave_pipeline(client *self, call_state *subject) {
  subject->older->newer = subject->newer;
  subject->newer->older = subject->older;
  self->pipelined--;
}

static void set_lane_bit(const client *self, size_t bitmap) {
  size_t seat = self->end.seat.number;
  if (!rp_has_lane(self->body + bitmap, seat)) {
    atomic_fetch_or(rp_word(self->body + bitmap + 8 * (seat / 64)), UINT64_C(1) << seat % 64);
  }
}

static void call_a_server(const client *self) {
  set_lane_bit(self, RP_ACTIVE_LANES);
  if (rp_is_raised(self->end.file.base + RP_DATA_DOORBELL)) {
    rp_wake_one(self->end.file.base + RP_DATA_DOORBELL);
  }
}

static void issue_tickets(client *self, call_state *subject) {
  uint64_t mask = self->lanes.slots - 1;
  subject->ticket = self->next_ticket + ((subject->slot - self->next_ticket) & mask);
  if (subject->ticket != self->next_ticket) {
    rp_suspend_order(self->lane, subject->ticket);
  }
  for (; self->next_ticket <= subject->ticket; self->next_ticket++) {
    /* Release "ticket": pairs with the server's acquire in find_ticket. */
    rp_store(rp_request_at(self->lane, self->next_ticket & mask) + RP_TICKET, self->next_ticket);
  }
}

static void send_request(client *self, call_state *subject, const void *data) {
  uint8_t *line = rp_request_at(self->lane, subject->slot);
  rp_copy(rp_bytes_at(&self->lanes, self->lane, subject->slot, line, subject->length), data,
          subject->length);
  rp_store_relaxed(line + RP_REQUEST_LENGTH, subject->length);
  /* Release "request": pairs with the server's acquire in try_claim. */
  rp_store(line + RP_CALL, ++subject->number);
  issue_tickets(self, subject);
  call_a_server(self);
}

static uint8_t *saved_request(const client *self, const call_state *subject) {
  return self->saved->base + subject->slot * self->end.file.header.max_message;
}

/* Gives a call up, and its slot too unless a server may still store to it. */
static void withdraw(const client *self, call_state *subject) {
  subject->use = FREE;
  while (!is_answered(self, subject)) {
    uint64_t claim = rp_load(claim_of(self, subject));
    if (rp_is_same_call(rp_claimed_call(claim), subject->number) &&
        rp_claim_state(claim) >= RP_ANSWERING) {
      subject->use = rp_claim_state(claim) == RP_ANSWERING ? ABANDONED : FREE;
      return;
    }
    if (rp_cas(claim_of(self, subject), claim, rp_claim_word(subject->number, 0, RP_CLOSED))) {
      rp_add(self->body + RP_WITHDRAWN_CALLS, 1);
      return;
    }
  }
}

static bool is_server_gone(const rp_file *file, uint32_t seat) {
  /* Acquire "serving": pairs with the release in the server's start. */
  return seat >= file->header.seats || !rp_is_held_by(file, seat, RP_SERVER) ||
         rp_load(rp_seat_at(file, seat) + RP_SLOW_WORD) != RP_SERVING ||
         !rp_is_attached(file, seat);
}

static bool close_if_server_lost(const client *self, const call_state *subject) {
  uint64_t claim = rp_load(claim_of(self, subject));
  if (is_answered(self, subject) || !rp_is_same_call(rp_claimed_call(claim), subject->number)) {
    return false;
  }
  bool closed = rp_claim_state(claim) == RP_CLOSED;
  /* The reply is looked for after the proof of death, since a server may answer as it goes. */
  if (!(closed || is_server_gone(&self->end.file, rp_claiming_seat(claim))) ||
      is_answered(self, subject)) {
    return false;
  }
  return closed ||
         rp_cas(claim_of(self, subject), claim, rp_claim_word(subject->number, 0, RP_CLOSED));
}

static uint8_t *stamp_at(const client *self, uint64_t slot) {
  return self->lane + self->lanes.stamps + 16 * slot;
}

/* Tells inspectors since when a slow call has waited. */
static void stamp(const client *self, const call_state *subject) {
  uint8_t *at = stamp_at(self, subject->slot);
  if (rp_load_relaxed(at) != subject->number) {
    rp_store_relaxed(at + 8, rp_milliseconds_since_1970());
    /* Release "stamp": pairs with an inspector's acquire. */
    rp_store(at, subject->number);
  }
}

static void handle_loss(client *self, call_state *subject) {
  if (subject->use == ABANDONED) {
    subject->use = FREE;
    return;
  }
  rp_add(self->body + RP_LOST_CALLS, 1);
  subject->lost = subject->retries_left == 0;
  if (!subject->lost) {
    subject->retries_left--;
    send_request(self, subject, saved_request(self, subject));
    rp_add(self->end.file.base + RP_REDELIVERIES, 1);
    if (subject->use == PIPELINED) {
      leave_pipeline(self, subject);
      join_pipeline(self, subject);
    }
  }
}

static void repair(ringpipe_end *end) {
  client *self = (client *)end;
  bool waits = false;
  for (call_state *subject = self->calls; subject < self->calls + self->lanes.slots; subject++) {
    if (subject->use == FREE || subject->lost || is_answered(self, subject)) {
      continue;
    }
    if (close_if_server_lost(self, subject)) {
      handle_loss(self, subject);
    } else if (subject->use != ABANDONED) {
      stamp(self, subject);
      waits = true;
    }
  }
  /* A server may have cleared the bit just as a request came. */
  if (waits && !rp_has_lane(self->body + RP_ACTIVE_LANES, end->seat.number)) {
    call_a_server(self);
  }
  self->looks_at_all = true;
}

static int find_free_slot(ringpipe_end *end, void *found) {
  const client *self = (client *)end;
  for (uint64_t step = 0; step < self->lanes.slots; step++) {
    call_state *subject = &self->calls[(self->next_ticket + step) & (self->lanes.slots - 1)];
    if (subject->use == FREE || (subject->use == ABANDONED && is_answered(self, subject))) {
      *(call_state **)found = subject;
      return RINGPIPE_OK;
    }
  }
  return RP_AGAIN;
}

static int find_room(ringpipe_end *end, size_t length) {
  (void)length;
  call_state *found = NULL;
  return find_free_slot(end, &found);
}

/* Starts a call, and takes the time that it waited for room off the time-out. */
static int begin(client *self, const void *request, size_t length, int64_t *timeout,
                 call_state **begun) {
  ringpipe_end *end = &self->end;
  RP_TRY(rp_check_payload(end, request, length));
  if (find_free_slot(end, begun) == RP_AGAIN) {
    if (*timeout < 0 && self->pipelined == self->lanes.slots) {
      return RP_FAIL(RINGPIPE_MISUSE,
                     "This client of %s has all the calls in flight that it can, and would wait for"
                     " ever. Take a reply first.",
                     end->file.path);
    }
    int64_t start = rp_now();
    RP_TRY(rp_wait(end, *timeout, find_free_slot, begun));
    int64_t waited = rp_now() - start;
    if (*timeout > 0) {
      *timeout = waited < *timeout ? *timeout - waited : 0;
    }
  }
  call_state *subject = *begun;
  subject->use = BLOCKING;
  subject->lost = false;
  subject->length = length;
  subject->retries_left = self->retries;
  if (self->retries > 0) {
    rp_copy(saved_request(self, subject), request, length);
  }
  send_request(self, subject, request);
  subject->id = subject->ticket;
  return RINGPIPE_OK;
}

static int find_outcome(ringpipe_end *end, void *context) {
  const call_state *subject = context;
  return subject->lost || is_answered((client *)end, subject) ? RINGPIPE_OK : RP_AGAIN;
}

/* Its context, unless NULL, is where to store the call. */
static int find_any_outcome(ringpipe_end *end, void *found) {
  client *self = (client *)end;
  for (call_state *subject = self->pipeline.newer; subject != &self->pipeline;
       subject = subject->newer) {
    if (find_outcome(end, subject) == RINGPIPE_OK) {
      if (found != NULL) {
        *(call_state **)found = subject;
      }
      return RINGPIPE_OK;
    }
    /* Each further reply line that this end read, the server would have to win back. */
    if (!self->looks_at_all && rp_load(self->lane + RP_ORDER_MARK) <= subject->ticket) {
      break;
    }
  }
  self->looks_at_all = false;
  return RP_AGAIN;
}

/* Takes a code off the front of a reason, and returns it, or 0 if there is none. */
static uint32_t take_code(const client *self, ringpipe_message *reason) {
  const uint8_t *text = reason->data;
  if (reason->length < 3 || text[0] != RP_CODE_MARK || text[1] == '0') {
    return 0;
  }
  uint32_t code = 0;
  size_t at = 1;
  for (; at < reason->length && at <= RP_CODE_DIGITS && text[at] >= '0' && text[at] <= '9'; at++) {
    code = 10 * code + (uint32_t)(text[at] - '0');
  }
  if (code == 0 || at == reason->length || text[at] != ' ') {
    return 0;
  }
  /* The rest is copied, since data must be aligned. */
  reason->length -= at + 1;
  rp_copy(self->end.window->base, text + at + 1, reason->length);
  reason->data = self->end.window->base;
  return code;
}

RP_RARE static int report_failure(client *self, ringpipe_message *reason) {
  self->failure_code = take_code(self, reason);
  return RP_FAIL(RINGPIPE_CALL_FAILED, "A call to %s failed in its server: %.*s",
                 self->end.file.path, (int)reason->length, (const char *)reason->data);
}

/* Frees the slot. The reply stays where it lies until this end sends another request. */
static int deliver(client *self, call_state *subject, ringpipe_message *reply) {
  const rp_file *file = &self->end.file;
  uint8_t *line = rp_reply_at(&self->lanes, self->lane, subject->slot);
  subject->use = FREE;
  self->failure_code = 0;
  *reply = (ringpipe_message){.data = line, .call = subject->id};
  if (subject->lost) {
    return RP_FAIL(RINGPIPE_SERVER_LOST,
                   "The server of a call to %s died or closed after it started on it. The request"
                   " may or may not have run.",
                   file->path);
  }
  uint64_t outcome = rp_load_relaxed(line + RP_OUTCOME);
  bool failed = outcome >= RP_FAILED;
  uint64_t length = failed ? outcome - RP_FAILED : outcome;
  if (length > (failed ? self->lanes.annex_length : file->header.max_message)) {
    return RP_DAMAGED(file->path, "a reply's outcome is 0x%" PRIx64, outcome);
  }
  reply->data = rp_bytes_at(&self->lanes, self->lane, subject->slot, line, length);
  reply->length = length;
  return failed ? report_failure(self, reply) : RINGPIPE_OK;
}

/* Gives up the calls of the seat's earlier holders, and goes on from their last ticket. */
static int take_over_lane(client *self) {
  self->next_ticket = 1;
  for (uint64_t slot = 0; slot < self->lanes.slots; slot++) {
    const uint8_t *line = rp_request_at(self->lane, slot);
    uint64_t ticket = rp_load(line + RP_TICKET);
    if (ticket > RP_HIGHEST_TICKET) {
      return RP_DAMAGED(self->end.file.path, "a call has the ticket %" PRIu64, ticket);
    }
    self->next_ticket = rp_max(self->next_ticket, ticket + 1);
    self->calls[slot] = (call_state){.slot = slot, .number = rp_load(line + RP_CALL)};
    withdraw(self, &self->calls[slot]);
    /* No call may inherit a predecessor's deadline. The next request publishes this store. */
    rp_store_relaxed(stamp_at(self, slot), 0);
  }
  return RINGPIPE_OK;
}

static int start(ringpipe_end *end, const ringpipe_options *options) {
  client *self = (client *)end;
  RP_TRY(rp_take_any_seat(end, 0, RP_CLIENT, options));
  self->lanes = rp_lanes_of(&end->file.header);
  self->body = rp_body(end);
  self->lane = rp_lane_at(end, &self->lanes, end->seat.number);
  self->pipeline.older = &self->pipeline;
  self->pipeline.newer = &self->pipeline;
  self->retries = options->retries;
  if (self->retries > 0) {
    RP_TRY(rp_map_buffer(end->file.header.capacity, &self->saved));
  }
  RP_TRY(rp_map_buffer(self->lanes.annex_length, &end->window));
  self->calls = calloc(self->lanes.slots, sizeof *self->calls);
  if (self->calls == NULL) {
    return rp_out_of_memory();
  }
  uint64_t offset = (uint64_t)(self->lane - end->file.base);
  if (!rp_has_lane(self->body + RP_OPENED_LANES, end->seat.number)) {
    RP_TRY(rp_reserve(end->file.descriptor, offset, self->lanes.lane_length, end->file.path));
    set_lane_bit(self, RP_OPENED_LANES);
  }
  rp_prefault(&end->file, offset, self->lanes.annexes);
  atomic_store(&end->waiter.doorbell, self->lane);
  return take_over_lane(self);
}

static void finish(ringpipe_end *end) {
  client *self = (client *)end;
  for (call_state *subject = self->pipeline.newer; subject != &self->pipeline;
       subject = subject->newer) {
    withdraw(self, subject);
  }
}

static void destroy(ringpipe_end *end) {
  free(((client *)end)->calls);
  ringpipe_unpin(((client *)end)->saved);
}

static const rp_end_type client_type = {.name = "client",
                                        .size = sizeof(client),
                                        .format = &rp_service_format,
                                        .start = start,
                                        .finish = finish,
                                        .destroy = destroy,
                                        .repair = repair,
                                        .find_room = find_room,
                                        .find_work = find_any_outcome};

int ringpipe_open_client(const char *name, const ringpipe_options *options, ringpipe_end **end) {
  return rp_open(&client_type, name, options, end);
}

int ringpipe_call(ringpipe_end *end, const void *request, size_t length, int64_t timeout_ns,
                  ringpipe_message *reply) {
  RP_ENTER(end, end->type == &client_type);
  RP_REQUIRE(reply);
  client *self = (client *)end;
  call_state *subject = NULL;
  RP_TRY(begin(self, request, length, &timeout_ns, &subject));
  int result = rp_try_then_wait(end, timeout_ns, find_outcome, subject);
  if (result != RINGPIPE_OK) {
    withdraw(self, subject);
    /* A reply that came at the last moment is better than none. */
    if (result != RINGPIPE_TIMEOUT || !is_answered(self, subject)) {
      return result;
    }
  }
  return deliver(self, subject, reply);
}

int ringpipe_start_call(ringpipe_end *end, const void *request, size_t length, int64_t timeout_ns,
                        uint64_t *call) {
  RP_ENTER(end, end->type == &client_type);
  RP_REQUIRE(call);
  call_state *subject = NULL;
  RP_TRY(begin((client *)end, request, length, &timeout_ns, &subject));
  subject->use = PIPELINED;
  join_pipeline((client *)end, subject);
  *call = subject->id;
  return RINGPIPE_OK;
}

int ringpipe_next_reply(ringpipe_end *end, int64_t timeout_ns, ringpipe_message *reply) {
  RP_ENTER(end, end->type == &client_type);
  RP_REQUIRE(reply);
  /* A busy client never waits, yet a lost call must not wait for a lull. */
  if (rp_is_check_due(&end->waiter)) {
    repair(end);
  }
  call_state *subject = NULL;
  RP_TRY(rp_try_then_wait(end, timeout_ns, find_any_outcome, &subject));
  leave_pipeline((client *)end, subject);
  return deliver((client *)end, subject, reply);
}

int ringpipe_failure_code(ringpipe_end *end) {
  RP_ENTER(end, end->type == &client_type);
  return (int)((client *)end)->failure_code;
}

int ringpipe_cancel_call(ringpipe_end *end, uint64_t call) {
  RP_ENTER(end, end->type == &client_type);
  client *self = (client *)end;
  call_state *subject = &self->calls[call & (self->lanes.slots - 1)];
  if (subject->use != PIPELINED || subject->id != call) {
    return rp_report(RINGPIPE_NOT_FOUND, "That call is not in flight.");
  }
  leave_pipeline(self, subject);
  withdraw(self, subject);
  return RINGPIPE_OK;
}
