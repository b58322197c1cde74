#include "harness.h"

static ringpipe_end *new_publisher(void) {
  return open_end(ringpipe_open_publisher, "feed", OPTIONS(SMALL));
}

static ringpipe_end *subscribe(const ringpipe_options *options) {
  return open_end(ringpipe_open_subscriber, "feed", options);
}

static uint64_t fill(ringpipe_end *publisher, uint64_t next) {
  while (try_send_number(publisher, next, 0) == RINGPIPE_OK) {
    next++;
    CHECK(next < 100000);
  }
  return next;
}

static void gives_every_lossless_subscriber_everything(void) {
  ringpipe_end *publisher = new_publisher();
  ringpipe_end *quick = subscribe(NULL);
  EQUAL(RINGPIPE_TIMEOUT, ringpipe_await_subscribers(publisher, 2, 0));
  ringpipe_end *slow = subscribe(NULL);
  OK(ringpipe_await_subscribers(publisher, 2, 0));
  for (uint64_t first = 1; first < 3000;) {
    uint64_t next = fill(publisher, first);
    EQUAL(first, peek_number(quick, first).sequence);
    expect_numbers(quick, first, next - 1);
    EQUAL(next, fill(publisher, next));
    expect_numbers(slow, first, next - 1);
    close_end(publisher);
    publisher = new_publisher();
    uint64_t last = 0;
    OK(ringpipe_last_sequence(publisher, &last));
    EQUAL(next - 1, last);
    first = next;
  }
}

static void waits_for_a_paused_subscriber_but_not_a_dead_one(void) {
  ringpipe_end *publisher = new_publisher();
  pid_t child = start_child();
  if (child == 0) {
    subscribe(NULL);
    stop_here();
  }
  await_stop(child);
  uint64_t next = fill(publisher, 1);
  EQUAL(RINGPIPE_TIMEOUT, try_send_number(publisher, next, 50 * RINGPIPE_MILLISECOND));
  kill_child(child);
  send_numbers(publisher, next, 1000);
  EQUAL(1, read_word("feed", DEATHS));
}

static void starts_where_it_is_told(void) {
  ringpipe_end *publisher = new_publisher();
  send_numbers(publisher, 1, 500);
  ringpipe_message oldest;
  OK(ringpipe_peek(subscribe(OPTIONS(.start = RINGPIPE_START_OLDEST)), 0, &oldest));
  CHECK(oldest.sequence > 400 && oldest.sequence < 490 && number_of(&oldest) == oldest.sequence);
  ringpipe_options *options = OPTIONS(.start = RINGPIPE_START_SEQUENCE);
  for (uint64_t first = oldest.sequence; first <= 501; first++) {
    options->start_at = (int64_t)first;
    ringpipe_end *subscriber = subscribe(options);
    expect_numbers(subscriber, first, 500);
    close_end(subscriber);
  }
  options->start_at = 502;
  EQUAL(RINGPIPE_SEQUENCE_UNAVAILABLE, refusal(ringpipe_open_subscriber, "feed", options));
  CHECK(strstr(ringpipe_error_message(), "is 501. Start there, or") != NULL);
  options->start_at = (int64_t)oldest.sequence - 1;
  EQUAL(RINGPIPE_SEQUENCE_UNAVAILABLE, refusal(ringpipe_open_subscriber, "feed", options));
  expect_nothing(subscribe(NULL));
}

static void counts_losses_and_never_tears_under_a_racing_publisher(void) {
  enum { LAST = 300000 };
  ringpipe_end *subscriber =
      subscribe(OPTIONS(SMALL, .flags = RINGPIPE_LOSSY, .mode = RINGPIPE_BROADCAST_LOSSY_ONLY));
  EQUAL(RINGPIPE_SETTING_MISMATCH, refusal(ringpipe_open_subscriber, "feed", NULL));
  ringpipe_end *publisher = new_publisher();
  send_numbers(publisher, 1, 1);
  peek_number(subscriber, 1);
  send_numbers(publisher, 2, 1000);
  /* The copy in hand outlives its chunk. */
  expect_numbers(subscriber, 1, 1);
  close_end(publisher);
  pid_t child = start_child();
  if (child == 0) {
    send_numbers(new_publisher(), 1001, LAST);
    _exit(0);
  }
  for (uint64_t last = 1; last < LAST;) {
    ringpipe_message message;
    OK(ringpipe_peek(subscriber, PATIENCE, &message));
    CHECK(last > 1 || message.lost_before > 900);
    last += 1 + message.lost_before;
    EQUAL(last, number_of(&message));
    EQUAL(last, message.sequence);
    OK(ringpipe_consume(subscriber));
  }
  await_success(child);
}

int main(void) {
  RUN(gives_every_lossless_subscriber_everything);
  RUN(waits_for_a_paused_subscriber_but_not_a_dead_one);
  RUN(starts_where_it_is_told);
  RUN(counts_losses_and_never_tears_under_a_racing_publisher);
  return 0;
}
