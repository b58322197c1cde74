/*
 * Owns a run only while a message is in hand, since its user may never call again. So it takes
 * runs of one slot, and hands the rest of an adopted run back after each message.
 */
#include "ring.h"

#define NO_RUN UINT64_MAX

enum { NOBODY = 0, MOST_REDELIVERIES = 0xffff, REDELIVERIES_SHIFT = 48, REUSE_STEP = 1024 };

typedef struct {
  ringpipe_end end;
  rp_ring_body ring;
  /* The start of a run that this end has not seen taken. */
  uint64_t head;
  /* The run that it owns. The counts are from its start. */
  uint64_t run_start;
  uint64_t length;
  uint64_t started;
  uint64_t consumed;
  /* The details of the message in hand, as they were found and as they are shown. */
  uint64_t found_details;
  uint64_t shown_details;
  bool started_before;
  bool out_of_order;
  bool may_have_orphans;
  uint64_t taken_up_to;
  uint64_t handed_back;
} consumer;

static uint64_t open_run(uint64_t owner, uint64_t length, uint64_t started, uint64_t consumed) {
  return RP_OPEN_RUN | owner << 27 | length << 18 | started << 9 | consumed;
}

static uint64_t owner_of(uint64_t word) { return word >> 27 & RP_HIGHEST_ID; }

static void record_run(const consumer *self, uint64_t owner) {
  /* Release "run": pairs with the acquire of whoever adopts it. */
  rp_store(rp_run_at(&self->ring, self->run_start),
           open_run(owner, self->length, self->started, self->consumed));
}

static void hand_back(consumer *self) {
  record_run(self, NOBODY);
  self->handed_back = self->run_start;
  self->may_have_orphans = true;
}

/* Consumes the run's next slot, and gives the run up. */
static inline void pass_slot(consumer *self) {
  if (RP_UNLIKELY(++self->consumed < self->length)) {
    hand_back(self);
    return;
  }
  uint64_t run_end = self->run_start + self->length;
  /* Release "run": pairs with the acquire in rp_advance_reuse_index. */
  rp_store(rp_run_at(&self->ring, self->run_start), run_end);
  /* This spares producers a walk over words that are in this core's cache. */
  if (run_end % REUSE_STEP == 0) {
    rp_advance_reuse_index(&self->ring);
  }
  rp_ring(self->end.file.base + RP_SPACE_DOORBELL);
}

/* Returns the start of the oldest open run that has no live owner, or NO_RUN. */
static uint64_t find_orphan(const consumer *self) {
  const rp_ring_body *ring = &self->ring;
  uint64_t first = rp_advance_reuse_index(ring);
  uint64_t live_owner = ring->file->id;
  for (uint64_t index = first; index - first < ring->count;) {
    uint64_t word = rp_load(rp_run_at(ring, index));
    if (!rp_is_taken(word, index)) {
      break;
    }
    if (rp_is_open_run(word) && owner_of(word) != live_owner) {
      if (!rp_is_alive(ring->file, owner_of(word))) {
        return index;
      }
      live_owner = owner_of(word);
    }
    index = rp_run_end(word, index);
  }
  return NO_RUN;
}

static void repair(ringpipe_end *end) {
  consumer *self = (consumer *)end;
  rp_skip_dead_claims(&self->ring, self->head);
  self->may_have_orphans = self->may_have_orphans || find_orphan(self) != NO_RUN;
}

static bool try_adopt(consumer *self, uint64_t index) {
  const rp_file *file = &self->end.file;
  uint8_t *at = rp_run_at(&self->ring, index);
  uint64_t word = rp_load(at);
  uint64_t owner = owner_of(word);
  self->length = rp_run_length(word);
  self->started = word >> 9 & 0x1ff;
  self->consumed = word & 0x1ff;
  /* If the owner stored again before it died, the CAS fails and the next search finds the run. */
  if (!rp_is_open_run(word) || rp_is_alive(file, owner) ||
      !rp_cas(at, word, open_run(file->id, self->length, self->started, self->consumed))) {
    return false;
  }
  if (owner != NOBODY) {
    rp_add(file->base + RP_ADOPTED_RUNS, 1);
    rp_note_gone(file, owner);
  }
  return true;
}

RP_RARE static int adopt(consumer *self) {
  const rp_ring_body *ring = &self->ring;
  uint64_t index = self->handed_back;
  self->handed_back = NO_RUN;
  while (index == NO_RUN || !try_adopt(self, index)) {
    index = find_orphan(self);
    if (index == NO_RUN) {
      self->may_have_orphans = false;
      return RP_AGAIN;
    }
  }
  /* The index may be laps old by now, but the slots of an open run stay as they are. */
  uint64_t after = rp_stamp(ring, index) >> 1;
  self->run_start = after - 1;
  if (after == 0 || rp_run_at(ring, self->run_start) != rp_run_at(ring, index) ||
      self->consumed >= self->length || self->length > rp_min(ring->count, RP_LONGEST_RUN)) {
    self->run_start = index;
    hand_back(self);
    return RP_DAMAGED(self->end.file.path, "the run at index %" PRIu64 " is impossible", index);
  }
  self->started_before = self->consumed < self->started;
  if (!self->started_before) {
    self->started = self->consumed + 1;
    record_run(self, self->end.file.id);
  }
  return RINGPIPE_OK;
}

static uint64_t take_hint(const rp_ring_body *ring) {
  /* Acquire "hint": pairs with the release in take_at_head. */
  return rp_max(rp_load(ring->body + RP_REUSE_INDEX), rp_load(ring->body + RP_TAKE_HINT));
}

/* Tells whether consumers may take the head, or may have long since. */
static inline bool is_head_ready(const consumer *self) {
  return self->ring.mode == RP_IN_ORDER
             ? self->head < rp_load(self->ring.body + RP_COMMIT_INDEX)
             : !rp_is_stamp_before(rp_stamp(&self->ring, self->head), self->head);
}

RP_RARE static int catch_up(consumer *self, uint64_t at_least) {
  uint64_t ahead = rp_max(at_least, take_hint(&self->ring));
  if (ahead <= self->head) {
    return RP_DAMAGED(self->end.file.path, "the slot or run of message %" PRIu64 " is impossible",
                      self->head);
  }
  self->head = ahead;
  return RINGPIPE_OK;
}

static inline int take_at_head(consumer *self) {
  const rp_ring_body *ring = &self->ring;
  while (is_head_ready(self)) {
    uint64_t head = self->head;
    uint64_t word = rp_load(rp_run_at(ring, head));
    /* Read after the run's word, the stamp proves that the word is not of a later lap. */
    if (!rp_is_stamp_of(rp_stamp(ring, head), head)) {
      RP_TRY(catch_up(self, head));
    } else if (word > head) {
      RP_TRY(catch_up(self, rp_is_taken(word, head) ? rp_run_end(word, head) : head));
    } else if (rp_cas(rp_run_at(ring, head), word, open_run(ring->file->id, 1, 1, 0))) {
      self->head = head + 1;
      /* Release "hint": pairs with the acquire in take_hint. It may go backwards. */
      rp_store(ring->body + RP_TAKE_HINT, head + 1);
      self->run_start = head;
      self->length = 1;
      self->started = 1;
      self->consumed = 0;
      self->started_before = false;
      return RINGPIPE_OK;
    }
  }
  return RP_AGAIN;
}

/* Charges a failure to a message that comes again. */
RP_RARE static void count_redelivery(consumer *self, uint8_t *details_at) {
  uint64_t count = rp_min((self->found_details >> REDELIVERIES_SHIFT) + 1, MOST_REDELIVERIES);
  uint64_t charged = (self->found_details & ((UINT64_C(1) << REDELIVERIES_SHIFT) - 1)) |
                     count << REDELIVERIES_SHIFT;
  rp_store_relaxed(details_at, charged);
  /* If a later slot was started, this one's handler had returned: the charge is in advance. */
  if (self->started == self->consumed + 1) {
    self->shown_details = charged;
  }
  rp_add(self->end.file.base + RP_REDELIVERIES, 1);
}

static uint64_t length_in(uint64_t details) { return details & (RP_IN_ANNEX - 1); }

static bool is_in_annex(const consumer *self, uint64_t details) {
  return (details & RP_IN_ANNEX) != 0 && self->ring.annex_length != 0;
}

/* Puts the next message in flight. */
static inline int take(consumer *self) {
  const rp_ring_body *ring = &self->ring;
  for (;;) {
    int result = RP_UNLIKELY(self->may_have_orphans) ? adopt(self) : RP_AGAIN;
    RP_TRY(result == RP_AGAIN ? take_at_head(self) : result);
    uint64_t index = self->run_start + self->consumed;
    uint64_t stamp = rp_stamp(ring, index);
    if (RP_UNLIKELY(stamp == rp_committed_stamp(index) + 1)) {
      pass_slot(self);
      continue;
    }
    uint8_t *details_at = rp_slot_at(ring, index) + RP_DETAILS;
    uint64_t details = rp_load_relaxed(details_at);
    uint64_t longest = rp_min(self->end.file.header.max_message,
                              is_in_annex(self, details) ? UINT64_MAX : RP_LONGEST_INLINE);
    if (RP_UNLIKELY(stamp != rp_committed_stamp(index) || length_in(details) > longest)) {
      hand_back(self);
      return RP_DAMAGED(self->end.file.path,
                        "message %" PRIu64 " has an impossible stamp or length", index);
    }
    self->found_details = details;
    self->shown_details = details;
    if (RP_UNLIKELY(self->started_before)) {
      count_redelivery(self, details_at);
    }
    self->out_of_order = index + 1 < self->taken_up_to;
    self->taken_up_to = rp_max(self->taken_up_to, index + 1);
    /* Keeps the user's effects behind the record, so that no message can come again unflagged. */
    rp_store_fence();
    return RINGPIPE_OK;
  }
}

static int peek(ringpipe_end *end, void *message) {
  consumer *self = (consumer *)end;
  if (!end->holding) {
    RP_TRY(take(self));
  }
  uint64_t index = self->run_start + self->consumed;
  uint64_t details = self->shown_details;
  *(ringpipe_message *)message = (ringpipe_message){
      .data = is_in_annex(self, details) ? rp_annex_at(&self->ring, index)
                                         : rp_slot_at(&self->ring, index) + RP_SLOT_PAYLOAD,
      .length = length_in(details),
      .attempts = (uint32_t)(details >> REDELIVERIES_SHIFT) + 1,
      .type = (uint16_t)(details >> 32),
      .flags = self->started_before || self->out_of_order ? RINGPIPE_REDELIVERED : 0};
  return RINGPIPE_OK;
}

static void consume(ringpipe_end *end) {
  consumer *self = (consumer *)end;
  rp_evict(&end->pacer, rp_slot_at(&self->ring, self->run_start + self->consumed), RP_LINE);
  pass_slot(self);
  /* A busy consumer is never stuck, yet a dead one's messages must not wait for the backlog. */
  if (rp_is_check_due(&end->waiter)) {
    repair(end);
  }
}

static void put_back(ringpipe_end *end) {
  consumer *self = (consumer *)end;
  if (self->started_before) {
    rp_store_relaxed(rp_slot_at(&self->ring, self->run_start + self->consumed) + RP_DETAILS,
                     self->found_details);
  } else {
    self->started = self->consumed;
  }
  hand_back(self);
}

static int find_work(ringpipe_end *end, void *unused) {
  (void)unused;
  const consumer *self = (consumer *)end;
  return self->may_have_orphans || is_head_ready(self) ? RINGPIPE_OK : RP_AGAIN;
}

static uint64_t count_waiting(ringpipe_end *end, uint64_t most, uint64_t *bytes) {
  const consumer *self = (consumer *)end;
  uint64_t taken = rp_max(self->head, take_hint(&self->ring));
  uint64_t count = rp_min(most, rp_max(taken, rp_load(self->ring.body + RP_WRITE_INDEX)) - taken);
  *bytes = count * RP_LINE;
  return count;
}

static int start(ringpipe_end *end, const ringpipe_options *options) {
  consumer *self = (consumer *)end;
  self->ring = rp_ring_body_of(end);
  RP_TRY(
      rp_take_any_seat(end, self->ring.mode == RP_SINGLE_PRODUCER ? 1 : 0, RP_CONSUMER, options));
  rp_prefault(&end->file, 0, end->file.header.file_length);
  self->head = take_hint(&self->ring);
  if (self->head > rp_min(rp_load(self->ring.body + RP_WRITE_INDEX), INT64_MAX / 2)) {
    return RP_DAMAGED(end->file.path, "more messages were taken from it than were sent");
  }
  self->handed_back = NO_RUN;
  /* Before any new run, so that a restarted consumer resumes in order. */
  self->may_have_orphans = find_orphan(self) != NO_RUN;
  return RINGPIPE_OK;
}

int ringpipe_open_consumer(const char *name, const ringpipe_options *options, ringpipe_end **end) {
  static const rp_end_type type = {.name = "consumer",
                                   .size = sizeof(consumer),
                                   .format = &rp_ring_format,
                                   .peer = RP_PRODUCER,
                                   .doorbell = RP_DATA_DOORBELL,
                                   .start = start,
                                   .repair = repair,
                                   .peek = peek,
                                   .consume = consume,
                                   .put_back = put_back,
                                   .find_work = find_work,
                                   .count_waiting = count_waiting};
  return rp_open(&type, name, options, end);
}
