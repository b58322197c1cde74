#include "harness.h"

static uint32_t mode;

static ringpipe_end *new_producer(void) {
  return open_end(ringpipe_open_producer, "ring", OPTIONS(SMALL, .mode = mode));
}

static ringpipe_end *new_consumer(void) {
  return open_end(ringpipe_open_consumer, "ring", OPTIONS(SMALL, .mode = mode));
}

static void shares_messages_for_many_laps(void) {
  enum { SLOTS = 16 };
  ringpipe_end *consumers[] = {new_consumer(), new_consumer()};
  ringpipe_end *producer = new_producer();
  for (uint64_t first = 1; first < 3000; first += SLOTS) {
    send_numbers(producer, first, first + SLOTS - 1);
    EQUAL(RINGPIPE_TIMEOUT, try_send_number(producer, 0, 0));
    for (uint64_t number = first; number < first + SLOTS; number++) {
      expect_numbers(consumers[number / 3 % 2], number, number);
    }
  }
  expect_nothing(consumers[0]);
}

static void passes_aborted_claims(void) {
  ringpipe_end *producer = new_producer();
  void *data = NULL;
  OK(ringpipe_claim(producer, 1, 0, &data));
  OK(ringpipe_abort(producer));
  /* A claim in the annex that ends up short enough for the slot. */
  OK(ringpipe_claim(producer, LONGEST, 0, &data));
  OK(ringpipe_commit(producer, make_message(1, data)));
  OK(ringpipe_claim(producer, 1, 0, &data));
  close_end(producer);
  send_numbers(new_producer(), 2, 2);
  expect_numbers(new_consumer(), 1, 2);
  EQUAL(2, read_word("ring", ABORTED_CLAIMS));
}

static void skips_a_claim_only_once_its_producer_is_dead(void) {
  ringpipe_end *consumer = new_consumer();
  pid_t child = start_child();
  if (child == 0) {
    void *data = NULL;
    OK(ringpipe_claim(new_producer(), LONGEST, 0, &data));
    stop_here();
  }
  await_stop(child);
  expect_nothing(consumer);
  EQUAL(0, read_word("ring", SKIPPED_CLAIMS));
  if (mode == RINGPIPE_RING_SINGLE_PRODUCER) {
    EQUAL(RINGPIPE_SEAT_UNAVAILABLE, refusal(ringpipe_open_producer, "ring", NULL));
  }
  kill_child(child);
  send_numbers(new_producer(), 1, 3);
  expect_numbers(consumer, 1, 3);
  EQUAL(1, read_word("ring", SKIPPED_CLAIMS));
}

static void adopts_what_killed_consumers_had_in_hand(void) {
  send_numbers(new_producer(), 1, 1);
  ringpipe_end *survivor = new_consumer();
  for (uint32_t attempt = 1; attempt <= 3; attempt++) {
    pid_t child = start_child();
    if (child == 0) {
      EQUAL(attempt, peek_number(new_consumer(), 1).attempts);
      stop_here();
    }
    await_stop(child);
    expect_nothing(survivor);
    kill_child(child);
  }
  ringpipe_message message = peek_number(survivor, 1);
  EQUAL(RINGPIPE_REDELIVERED, message.flags);
  EQUAL(4, message.attempts);
  EQUAL(3, read_word("ring", ADOPTED_RUNS));
}

static void holds_only_the_message_in_hand_of_an_adopted_run(void) {
  enum { FIRST_RUN = 1024 + 128 * 256 + 512 };
  send_numbers(new_producer(), 1, 5);
  /* As a dead Java consumer leaves it: 4 slots, of which 3 were started and 1 consumed. */
  write_word("ring", FIRST_RUN, UINT64_C(1) << 63 | UINT64_C(99) << 27 | 4 << 18 | 3 << 9 | 1);
  ringpipe_end *first = new_consumer();
  ringpipe_message message = peek_number(first, 2);
  CHECK(message.flags == RINGPIPE_REDELIVERED && message.attempts == 1);
  OK(ringpipe_consume(first));
  ringpipe_end *second = new_consumer();
  message = peek_number(second, 3);
  CHECK(message.flags == RINGPIPE_REDELIVERED && message.attempts == 2);
  OK(ringpipe_consume(second));
  expect_numbers(second, 4, 5);
  expect_nothing(first);
}

static void hands_back_what_does_not_fit(void) {
  send_numbers(new_producer(), 1, 1);
  ringpipe_message message;
  EQUAL(RINGPIPE_TOO_LARGE, ringpipe_receive(new_consumer(), NULL, 0, 0, &message));
  expect_numbers(new_consumer(), 1, 1);
}

int main(void) {
  for (mode = RINGPIPE_RING_PER_SLOT; mode <= RINGPIPE_RING_SINGLE_PRODUCER; mode++) {
    RUN(shares_messages_for_many_laps);
    RUN(passes_aborted_claims);
    RUN(skips_a_claim_only_once_its_producer_is_dead);
    RUN(adopts_what_killed_consumers_had_in_hand);
    RUN(holds_only_the_message_in_hand_of_an_adopted_run);
    RUN(hands_back_what_does_not_fit);
  }
  return 0;
}
