/* The calls that all receivers share. */
#include "end.h"

RP_RARE static int wait_for_message(ringpipe_end *end, int64_t timeout, ringpipe_message *message) {
  if (end->pacer.shortfalls_left > 0) {
    rp_pacer_caught_up(&end->pacer);
    return rp_try_then_wait(end, timeout, end->type->peek, message);
  }
  return rp_wait(end, timeout, end->type->peek, message);
}

static inline int peek(ringpipe_end *end, int64_t timeout, ringpipe_message *message) {
  int result = end->type->peek(end, message);
  if (result == RP_AGAIN) {
    result = wait_for_message(end, timeout, message);
  }
  end->holding = result == RINGPIPE_OK;
  return result;
}

static inline void consume(ringpipe_end *end) {
  end->holding = false;
  end->has_received = true;
  end->type->consume(end);
  end->pacer.since_caught_up++;
  if (RP_UNLIKELY(--end->pacer.until_review == 0)) {
    rp_pacer_review(end);
  }
}

int ringpipe_peek(ringpipe_end *end, int64_t timeout_ns, ringpipe_message *message) {
  RP_ENTER(end, end->type->peek != NULL);
  RP_REQUIRE(message);
  return peek(end, timeout_ns, message);
}

int ringpipe_consume(ringpipe_end *end) {
  RP_ENTER(end, end->type->peek != NULL);
  if (RP_UNLIKELY(!end->holding)) {
    return RP_FAIL(RINGPIPE_MISUSE, "This end of %s has no message in hand. Peek first.",
                   end->file.path);
  }
  consume(end);
  return RINGPIPE_OK;
}

/* A message that the user has not seen must not count as in flight. */
static void put_back(ringpipe_end *end) {
  if (end->type->put_back != NULL) {
    end->holding = false;
    end->type->put_back(end);
  }
}

static int refuse_buffer(ringpipe_end *end, bool was_in_hand, size_t length, size_t size) {
  if (!was_in_hand) {
    put_back(end);
  }
  return RP_FAIL(RINGPIPE_TOO_LARGE,
                 "The next message of %s has %zu bytes, and the buffer has %zu. Call again with a"
                 " larger one.",
                 end->file.path, length, size);
}

int ringpipe_receive(ringpipe_end *end, void *buffer, size_t size, int64_t timeout_ns,
                     ringpipe_message *message) {
  RP_ENTER(end, end->type->peek != NULL);
  RP_REQUIRE(message);
  if (size != 0) {
    RP_REQUIRE(buffer);
  }
  bool was_in_hand = end->holding;
  RP_TRY(peek(end, timeout_ns, message));
  if (message->length > size) {
    message->data = NULL;
    return refuse_buffer(end, was_in_hand, message->length, size);
  }
  rp_copy(buffer, message->data, message->length);
  message->data = buffer;
  consume(end);
  return RINGPIPE_OK;
}

static void add_to_run(ringpipe_run *run, const ringpipe_message *message, size_t offset) {
  size_t index = run->count++;
  if (message->length != 0) {
    memcpy((uint8_t *)run->data + offset, message->data, message->length);
  }
  run->offsets[index + 1] = (int64_t)(offset + message->length);
  run->lost += message->lost_before;
  if (run->sequences != NULL) {
    run->sequences[index] = message->sequence;
  }
  if (run->times_ns != NULL) {
    run->times_ns[index] = message->time_ns;
  }
  if (run->types != NULL) {
    run->types[index] = message->type;
  }
  if (run->flags != NULL) {
    run->flags[index] = message->flags;
  }
}

static int check_run(const ringpipe_run *run) {
  if (run == NULL || run->size < sizeof *run || run->max_count == 0 || run->offsets == NULL ||
      (run->data == NULL && run->data_size != 0)) {
    return rp_report(RINGPIPE_INVALID_ARGUMENT,
                     "A run needs its size, a max_count of 1 or more, offsets, and room for data.");
  }
  return RINGPIPE_OK;
}

int ringpipe_receive_run(ringpipe_end *end, ringpipe_run *run, int64_t timeout_ns) {
  RP_ENTER(end, end->type->peek != NULL);
  RP_TRY(check_run(run));
  run->count = 0;
  run->lost = 0;
  run->offsets[0] = 0;
  bool was_in_hand = end->holding;
  ringpipe_message message;
  RP_TRY(peek(end, timeout_ns, &message));
  if (message.length > run->data_size) {
    return refuse_buffer(end, was_in_hand, message.length, run->data_size);
  }
  end->stops_at_marks = true;
  for (size_t used = 0;;) {
    add_to_run(run, &message, used);
    used += message.length;
    consume(end);
    if (run->count == run->max_count || end->type->peek(end, &message) != RINGPIPE_OK) {
      break;
    }
    end->holding = true;
    if (message.length > run->data_size - used) {
      put_back(end);
      break;
    }
  }
  end->stops_at_marks = false;
  return RINGPIPE_OK;
}

int ringpipe_await(ringpipe_end *end, int64_t timeout_ns) {
  RP_ENTER(end, end->type->find_work != NULL);
  return end->holding ? RINGPIPE_OK : rp_try_then_wait(end, timeout_ns, end->type->find_work, NULL);
}
