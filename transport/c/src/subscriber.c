/* A lossless subscriber holds its chunk and reads in place. A lossy one copies, and then checks. */
#include "broadcast.h"

/* Bounds the work of one attempt against a publisher that laps it again and again. */
enum { MOST_STEPS_PER_MESSAGE = 8 };

typedef struct {
  ringpipe_end end;
  rp_cursor cursor;
  const uint8_t *body;
  /* The header of the last message shown. */
  uint64_t header;
  uint64_t lost_before;
  /* Whether it holds its chunk, and no other subscriber needs the same cache lines. */
  bool alone;
  rp_chunks chunks;
} subscriber;

static bool is_lossy(const ringpipe_end *end) { return (end->flags & RINGPIPE_LOSSY) != 0; }

/* Tells whether all that was read from a chunk before this call was intact. */
static bool was_intact(const subscriber *self, uint64_t number) {
  /* Pairs with the fence after an announcement: whoever saw an overwrite sees that too. */
  rp_acquire_fence();
  return rp_load(self->body + RP_ANNOUNCED) < number + self->chunks.count;
}

static uint8_t *find_chunk(const ringpipe_end *end, uint64_t number) {
  return rp_broadcast_chunk(end, &((const subscriber *)end)->chunks, number);
}

static void enter(subscriber *self, uint64_t number) {
  rp_enter_chunk(&self->cursor, &self->chunks, number, find_chunk(&self->end, number));
}

static void hold(subscriber *self) {
  /* Release "hold": pairs with the publisher's acquire in holds_back. */
  rp_store(self->end.seat.at + RP_SLOW_WORD, self->cursor.number + 1);
}

static void record_progress(subscriber *self) {
  /* Release "expected": pairs with the acquires that count subscribers and measure their lag. */
  rp_store(self->end.seat.at + RP_FAST_WORD, self->cursor.messages + 1);
}

static bool is_alone(const ringpipe_end *end) {
  for (uint32_t seat = 0, used = rp_seats_used(&end->file); seat < used; seat++) {
    if (seat != end->seat.number && rp_is_held_by(&end->file, seat, RP_SUBSCRIBER) &&
        !rp_is_leaving(&end->file, seat)) {
      return false;
    }
  }
  return true;
}

static inline int show(const subscriber *self, const uint8_t *data, uint64_t word, void *message) {
  *(ringpipe_message *)message = (ringpipe_message){.data = data,
                                                    .length = rp_frame_length(word),
                                                    .sequence = self->cursor.messages + 1,
                                                    .lost_before = self->lost_before,
                                                    .type = rp_frame_type(word)};
  return RINGPIPE_OK;
}

static int peek_lossless(ringpipe_end *end, void *message) {
  subscriber *self = (subscriber *)end;
  const rp_cursor *cursor = &self->cursor;
  uint64_t word = rp_next_word(cursor);
  for (; !rp_is_message(cursor, word); word = rp_next_word(cursor)) {
    if (!rp_is_link(cursor, word)) {
      return rp_is_committed(cursor, word) ? rp_impossible_frame(end, cursor) : RP_AGAIN;
    }
    enter(self, cursor->number + 1);
    hold(self);
    self->alone = is_alone(end);
    rp_ring(end->file.base + RP_SPACE_DOORBELL);
  }
  rp_accept_header(&self->header, word);
  return show(self, rp_payload(cursor), word, message);
}

/* Moves a lapped subscriber on, unless that chunk is overwritten too. */
static int skip_ahead(subscriber *self, bool was_lapped_before) {
  uint64_t current = rp_load(self->body + RP_CURRENT);
  uint64_t announced = rp_load(self->body + RP_ANNOUNCED);
  if (announced > INT64_MAX || current > announced) {
    return RP_DAMAGED(self->end.file.path, "chunk %" PRIu64 " is announced", announced);
  }
  uint64_t number =
      was_lapped_before ? current : rp_min(current, rp_oldest_intact(&self->chunks, announced));
  uint64_t messages = rp_load(find_chunk(&self->end, number));
  if (!was_intact(self, number)) {
    return RINGPIPE_OK;
  }
  if (messages < self->cursor.messages) {
    return RP_DAMAGED(self->end.file.path, "chunk %" PRIu64 " starts before an earlier one",
                      number);
  }
  rp_add(self->end.file.base + RP_LOST_MESSAGES, messages - self->cursor.messages);
  self->lost_before += messages - self->cursor.messages;
  self->cursor.messages = messages;
  enter(self, number);
  return RINGPIPE_OK;
}

static int peek_lossy(ringpipe_end *end, void *message) {
  subscriber *self = (subscriber *)end;
  const rp_cursor *cursor = &self->cursor;
  uint8_t *copy = end->window->base;
  if (end->holding) {
    return show(self, copy, self->header, message);
  }
  bool was_lapped = false;
  for (int step = 0; step < MOST_STEPS_PER_MESSAGE; step++) {
    uint64_t word = rp_next_word(cursor);
    bool is_message = rp_is_message(cursor, word);
    if (is_message) {
      memcpy(copy, rp_payload(cursor), rp_frame_length(word));
    }
    if (!was_intact(self, cursor->number)) {
      RP_TRY(skip_ahead(self, was_lapped));
      was_lapped = true;
    } else if (is_message) {
      rp_accept_header(&self->header, word);
      return show(self, copy, word, message);
    } else if (rp_is_link(cursor, word)) {
      enter(self, cursor->number + 1);
    } else {
      return rp_is_committed(cursor, word) ? rp_impossible_frame(end, cursor) : RP_AGAIN;
    }
  }
  return RP_AGAIN;
}

static void consume(ringpipe_end *end) {
  subscriber *self = (subscriber *)end;
  if (self->alone) {
    rp_evict(&end->pacer, self->cursor.chunk + self->cursor.offset,
             RP_FRAME_HEADER + rp_frame_length(self->header));
  }
  rp_pass_message(&self->cursor, self->header);
  self->lost_before = 0;
  record_progress(self);
}

static int find_work(ringpipe_end *end, void *unused) {
  (void)unused;
  const subscriber *self = (subscriber *)end;
  bool found = rp_is_committed(&self->cursor, rp_next_word(&self->cursor)) ||
               (is_lossy(end) && !was_intact(self, self->cursor.number));
  return found ? RINGPIPE_OK : RP_AGAIN;
}

static uint64_t count_waiting(ringpipe_end *end, uint64_t most, uint64_t *bytes) {
  const subscriber *self = (subscriber *)end;
  return rp_count_frames(end, self->cursor, &self->chunks, find_chunk, most, bytes);
}

static uint64_t choose_chunk(const subscriber *self, const ringpipe_options *options,
                             uint64_t oldest, uint64_t current, uint64_t attempt) {
  if (options->start == RINGPIPE_START_OLDEST) {
    /* Each failure shows that the publisher outruns a start this close to its overwriting. */
    return rp_min(current, oldest + attempt);
  }
  uint64_t number = current;
  while (options->start == RINGPIPE_START_SEQUENCE && number > oldest &&
         rp_load(find_chunk(&self->end, number)) >= (uint64_t)options->start_at) {
    number--;
  }
  return number;
}

/* Finds the first frame, while the publisher goes on overwriting. */
static int join(subscriber *self, const ringpipe_options *options) {
  uint64_t messages_to_pass = options->start == RINGPIPE_START_OLDEST ? 0 : UINT64_MAX;
  if (options->start == RINGPIPE_START_SEQUENCE) {
    messages_to_pass = (uint64_t)options->start_at - 1;
  }
  for (uint64_t attempt = 0;; attempt++) {
    uint64_t current = rp_load(self->body + RP_CURRENT);
    uint64_t announced = rp_load(self->body + RP_ANNOUNCED);
    bool possible = current <= announced && announced <= INT64_MAX;
    if (possible) {
      uint64_t oldest = rp_oldest_intact(&self->chunks, announced);
      enter(self, choose_chunk(self, options, oldest, current, attempt));
      if (!is_lossy(&self->end)) {
        hold(self);
        /* Either the publisher's scan sees this hold, or the check sees its announcement. */
        rp_full_fence();
      }
      bool after_mark = false;
      rp_stop stop = rp_walk(&self->cursor, UINT64_MAX, messages_to_pass, &after_mark);
      if (was_intact(self, self->cursor.number)) {
        return stop == RP_AT_NONSENSE ? rp_impossible_frame(&self->end, &self->cursor)
                                      : RINGPIPE_OK;
      }
    }
    if (!possible || (rp_load(self->body + RP_ANNOUNCED) == announced &&
                      rp_load(self->body + RP_CURRENT) == current)) {
      return RP_DAMAGED(self->end.file.path,
                        "its current chunk is %" PRIu64 ", and chunk %" PRIu64 " is announced",
                        current, announced);
    }
  }
}

static int start(ringpipe_end *end, const ringpipe_options *options) {
  subscriber *self = (subscriber *)end;
  if (is_lossy(end)) {
    RP_TRY(rp_map_buffer(end->file.header.max_message, &end->window));
  } else if (end->file.header.mode == RP_LOSSY_ONLY) {
    return RP_FAIL(RINGPIPE_SETTING_MISMATCH,
                   "%s takes only lossy subscribers, but a lossless one was asked for. Subscribe as"
                   " lossy.",
                   end->file.path);
  }
  RP_TRY(rp_take_any_seat(end, RP_FIRST_SUBSCRIBER_SEAT, RP_SUBSCRIBER, options));
  self->body = rp_body(end);
  self->chunks = rp_broadcast_chunks(&end->file.header);
  rp_prefault(&end->file, 0, end->file.header.file_length);
  RP_TRY(join(self, options));
  uint64_t first = self->cursor.messages + 1;
  uint64_t wanted = (uint64_t)options->start_at;
  if (options->start == RINGPIPE_START_SEQUENCE && first != wanted) {
    return RP_FAIL(RINGPIPE_SEQUENCE_UNAVAILABLE,
                   "%s cannot start a subscriber at message %" PRIu64 ": the %s is %" PRIu64
                   ". Start there, or at the oldest or latest message.",
                   end->file.path, wanted,
                   first > wanted ? "oldest retained" : "next to be published", first);
  }
  record_progress(self);
  /* For a publisher that waits for subscribers. */
  rp_ring(end->file.base + RP_SPACE_DOORBELL);
  return RINGPIPE_OK;
}

static void finish(ringpipe_end *end) {
  /* Release "hold": pairs with the publisher's acquire in holds_back. */
  rp_store(end->seat.at + RP_SLOW_WORD, 0);
  rp_ring(end->file.base + RP_SPACE_DOORBELL);
}

#define SUBSCRIBER_TYPE(peek_function)                                                    \
  {                                                                                       \
    .name = "subscriber", .size = sizeof(subscriber), .format = &rp_broadcast_format,     \
    .peer = RP_PUBLISHER, .doorbell = RP_DATA_DOORBELL, .start = start, .finish = finish, \
    .peek = (peek_function), .consume = consume, .find_work = find_work,                  \
    .count_waiting = count_waiting                                                        \
  }

int ringpipe_open_subscriber(const char *name, const ringpipe_options *options,
                             ringpipe_end **end) {
  static const rp_end_type lossless = SUBSCRIBER_TYPE(peek_lossless);
  static const rp_end_type lossy = SUBSCRIBER_TYPE(peek_lossy);
  bool wants_lossy = options != NULL && (options->flags & RINGPIPE_LOSSY) != 0;
  return rp_open(wants_lossy ? &lossy : &lossless, name, options, end);
}
