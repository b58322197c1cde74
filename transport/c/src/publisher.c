/* It deals with subscribers once for each chunk, so a message costs the same for any number. */
#include "broadcast.h"

/* Tells whether a seat, not yet known to be gone, holds what the next chunk would overwrite. */
static bool holds_back(const rp_frame_sender *publisher, uint32_t seat) {
  const rp_file *file = &publisher->end.file;
  if (!rp_is_held_by(file, seat, RP_SUBSCRIBER)) {
    return false;
  }
  /* Acquire "hold": pairs with the subscriber's release in hold. */
  uint64_t hold = rp_load(rp_seat_at(file, seat) + RP_SLOW_WORD);
  return hold != 0 && hold - 1 < rp_oldest_intact(&publisher->chunks, publisher->cursor.number + 1);
}

static bool is_held_back(const rp_frame_sender *publisher) {
  const rp_file *file = &publisher->end.file;
  for (uint32_t seat = RP_FIRST_SUBSCRIBER_SEAT, used = rp_seats_used(file); seat < used; seat++) {
    /* One that closed is asked about at once; one that died waits for the next check. */
    if (holds_back(publisher, seat) && (!rp_is_leaving(file, seat) || rp_is_attached(file, seat))) {
      return true;
    }
  }
  return false;
}

static void repair(ringpipe_end *end) {
  for (uint32_t seat = RP_FIRST_SUBSCRIBER_SEAT; seat < rp_seats_used(&end->file); seat++) {
    if (holds_back((rp_frame_sender *)end, seat)) {
      /* Finding it dead marks the seat, which is all the repair there is. */
      rp_is_attached(&end->file, seat);
    }
  }
}

static void record_current(const rp_frame_sender *publisher) {
  /* Release "current": pairs with the acquires of subscribers that join or were lapped. */
  rp_store(rp_body(&publisher->end) + RP_CURRENT, publisher->cursor.number);
}

static int find_room(ringpipe_end *end, size_t length) {
  rp_frame_sender *publisher = (rp_frame_sender *)end;
  rp_cursor *cursor = &publisher->cursor;
  if (rp_has_room(cursor, length)) {
    return RINGPIPE_OK;
  }
  /* Announcing costs lossy subscribers the chunk, so not while it plainly cannot be written. */
  if (is_held_back(publisher)) {
    return RP_AGAIN;
  }
  uint64_t number = cursor->number + 1;
  /* Release "announced": pairs with the acquire in was_intact. The fence pairs with a joiner's, so
   * that one sees the other, and keeps the overwrite behind the announcement. */
  rp_store(rp_body(end) + RP_ANNOUNCED, number);
  rp_full_fence();
  if (is_held_back(publisher)) {
    return RP_AGAIN;
  }
  rp_link_to(cursor, &publisher->chunks, rp_broadcast_chunk(end, &publisher->chunks, number));
  record_current(publisher);
  rp_ring(end->file.base + RP_DATA_DOORBELL);
  return RINGPIPE_OK;
}

static rp_stop walk_chunk(rp_frame_sender *publisher, uint64_t number) {
  bool after_mark = false;
  rp_enter_chunk(&publisher->cursor, &publisher->chunks, number,
                 rp_broadcast_chunk(&publisher->end, &publisher->chunks, number));
  return rp_walk(&publisher->cursor, UINT64_MAX, UINT64_MAX, &after_mark);
}

static int start(ringpipe_end *end, const ringpipe_options *options) {
  rp_frame_sender *publisher = (rp_frame_sender *)end;
  RP_TRY(rp_take_only_seat(end, RP_PUBLISHER_SEAT, RP_PUBLISHER, options));
  publisher->chunks = rp_broadcast_chunks(&end->file.header);
  uint64_t number = rp_load(rp_body(end) + RP_CURRENT);
  rp_stop stop = walk_chunk(publisher, number);
  if (stop == RP_AT_LINK) {
    /* The predecessor died between its link and its store of the current chunk. */
    stop = walk_chunk(publisher, ++number);
  }
  if (stop != RP_AT_END) {
    return rp_impossible_frame(end, &publisher->cursor);
  }
  uint64_t announced = rp_load(rp_body(end) + RP_ANNOUNCED);
  if (number > INT64_MAX || announced - number > 1) {
    return RP_DAMAGED(end->file.path,
                      "its frames end in chunk %" PRIu64 ", and chunk %" PRIu64 " is announced",
                      number, announced);
  }
  record_current(publisher);
  rp_prefault(&end->file, 0, end->file.header.file_length);
  return RINGPIPE_OK;
}

static const rp_end_type publisher_type = {.name = "publisher",
                                           .size = sizeof(rp_frame_sender),
                                           .format = &rp_broadcast_format,
                                           .peer = RP_SUBSCRIBER,
                                           .doorbell = RP_SPACE_DOORBELL,
                                           .start = start,
                                           .repair = repair,
                                           .send = rp_send_frame,
                                           .claim = rp_claim_frame,
                                           .commit = rp_commit_claimed_frame,
                                           .progress = rp_frames_sent,
                                           .find_room = find_room};

int ringpipe_open_publisher(const char *name, const ringpipe_options *options, ringpipe_end **end) {
  return rp_open(&publisher_type, name, options, end);
}

int ringpipe_last_sequence(ringpipe_end *end, uint64_t *sequence) {
  RP_ENTER(end, end->type == &publisher_type);
  RP_REQUIRE(sequence);
  *sequence = ((rp_frame_sender *)end)->cursor.messages;
  return RINGPIPE_OK;
}

static int find_subscribers(ringpipe_end *end, void *wanted) {
  const rp_file *file = &end->file;
  uint32_t joined = 0;
  for (uint32_t seat = RP_FIRST_SUBSCRIBER_SEAT, used = rp_seats_used(file); seat < used; seat++) {
    /* Acquire "expected": pairs with the subscriber's release in record_progress. */
    if (rp_is_held_by(file, seat, RP_SUBSCRIBER) &&
        rp_load(rp_seat_at(file, seat) + RP_FAST_WORD) != 0 && rp_is_attached(file, seat)) {
      joined++;
    }
  }
  return joined >= *(const uint32_t *)wanted ? RINGPIPE_OK : RP_AGAIN;
}

int ringpipe_await_subscribers(ringpipe_end *end, uint32_t count, int64_t timeout_ns) {
  RP_ENTER(end, end->type == &publisher_type);
  RP_TRY(rp_require_range("count", count, 0, end->file.header.seats - 1));
  end->blocked.suspended = true;
  int result = rp_try_then_wait(end, timeout_ns, find_subscribers, &count);
  end->blocked.suspended = false;
  return result;
}
