#include "harness.h"

#include <pthread.h>
#include <sched.h>
#include <time.h>

enum { DATA_DOORBELL = 384 };
enum {
  FIRST_SEAT = 1024,
  NOTE_ID = FIRST_SEAT + 192,
  NOTE_SINCE = NOTE_ID + 8,
  NOTE_EXPIRY = NOTE_ID + 16
};

static uint32_t waiting;
static ringpipe_end *interrupted_end;

static ringpipe_end *open_pipe(opener *open, const char *name, uint32_t flags) {
  return open_end(open, name, OPTIONS(.waiting = waiting, .flags = flags));
}

static void streams_and_echoes_between_processes(void) {
  enum { ECHOES = 200, STREAMED = 300000 };
  pid_t child = start_child();
  ringpipe_end *writer = open_pipe(ringpipe_open_pipe_writer, child == 0 ? "back" : "there", 0);
  ringpipe_end *reader = open_pipe(ringpipe_open_pipe_reader, child == 0 ? "there" : "back", 0);
  for (uint64_t number = 1; number <= ECHOES; number++) {
    if (child == 0) {
      expect_numbers(reader, number, number);
    }
    send_numbers(writer, number, number);
    if (child != 0) {
      expect_numbers(reader, number, number);
    }
  }
  if (child == 0) {
    send_numbers(writer, 1, STREAMED);
    _exit(0);
  }
  expect_numbers(reader, 1, STREAMED);
  await_success(child);
}

static void *interrupt(void *end) {
  ringpipe_interrupt(end);
  return NULL;
}

static void on_alarm(int number) {
  (void)number;
  ringpipe_interrupt(interrupted_end);
}

static void is_interrupted_by_a_thread_or_a_signal_handler(void) {
  interrupted_end = open_pipe(ringpipe_open_pipe_reader, "pipe", 0);
  pthread_t thread;
  CHECK(pthread_create(&thread, NULL, interrupt, interrupted_end) == 0);
  EQUAL(RINGPIPE_INTERRUPTED, ringpipe_await(interrupted_end, RINGPIPE_FOREVER));
  CHECK(pthread_join(thread, NULL) == 0);
  CHECK(sigaction(SIGALRM, &(struct sigaction){.sa_handler = on_alarm}, NULL) == 0);
  ualarm(20000, 0);
  EQUAL(RINGPIPE_INTERRUPTED, ringpipe_await(interrupted_end, INT64_MAX));
  int64_t start = now();
  EQUAL(RINGPIPE_TIMEOUT, ringpipe_await(interrupted_end, 30 * RINGPIPE_MILLISECOND));
  CHECK(now() - start >= 30 * RINGPIPE_MILLISECOND);
}

static void reports_a_lost_peer_after_its_messages(void) {
  ringpipe_end *reader = open_pipe(ringpipe_open_pipe_reader, "pipe", RINGPIPE_FAIL_ON_PEER_LOSS);
  expect_nothing(reader);
  pid_t child = start_child();
  if (child == 0) {
    send_numbers(open_pipe(ringpipe_open_pipe_writer, "pipe", 0), 1, 3);
    stop_here();
  }
  await_stop(child);
  expect_numbers(reader, 1, 2);
  kill_child(child);
  expect_numbers(reader, 3, 3);
  EQUAL(RINGPIPE_PEER_LOST, ringpipe_await(reader, PATIENCE));
}

static void rings_the_doorbell_that_a_sleeper_raised(void) {
  ringpipe_end *writer = open_pipe(ringpipe_open_pipe_writer, "pipe", 0);
  pid_t child = start_child();
  if (child == 0) {
    expect_numbers(open_pipe(ringpipe_open_pipe_reader, "pipe", 0), 1, 1);
    _exit(0);
  }
  for (int64_t start = now(); read_word("pipe", DATA_DOORBELL) != 1; sched_yield()) {
    CHECK(now() - start < PATIENCE);
  }
  send_numbers(writer, 1, 1);
  await_success(child);
  EQUAL(2, read_word("pipe", DATA_DOORBELL));
}

static void notices_that_its_file_is_gone(void) {
  ringpipe_end *reader = open_pipe(ringpipe_open_pipe_reader, "pipe", 0);
  CHECK(unlink("pipe") == 0);
  EQUAL(RINGPIPE_REMOVED, ringpipe_await(reader, PATIENCE));
}

/* Sends until the sender's note is of a refusal later than this one, and returns its time. */
static uint64_t await_note(ringpipe_end *sender, const char *name, uint64_t earlier) {
  int64_t start = now();
  while (read_word(name, NOTE_SINCE) <= earlier ||
         read_word(name, NOTE_EXPIRY) < read_word(name, NOTE_SINCE) + 1000) {
    CHECK(now() - start < PATIENCE);
    try_send_number(sender, 1, RINGPIPE_MILLISECOND);
  }
  EQUAL(read_word(name, FIRST_SEAT) >> 8, read_word(name, NOTE_ID));
  return read_word(name, NOTE_SINCE);
}

static void check_blocked_note(opener *open_sender, opener *open_receiver, const char *name) {
  ringpipe_end *sender = open_end(open_sender, name, OPTIONS(SMALL));
  ringpipe_end *receiver = open_end(open_receiver, name, NULL);
  uint64_t since = await_note(sender, name, (uint64_t)time(NULL) * 1000 - 1);
  EQUAL(RINGPIPE_TIMEOUT, try_send_number(sender, 1, 50 * RINGPIPE_MILLISECOND));
  EQUAL(since, read_word(name, NOTE_SINCE));
  ringpipe_message message;
  while (ringpipe_peek(receiver, 0, &message) == RINGPIPE_OK) {
    OK(ringpipe_consume(receiver));
  }
  await_note(sender, name, since);
}

static void notes_since_when_a_sender_is_blocked(void) {
  check_blocked_note(ringpipe_open_pipe_writer, ringpipe_open_pipe_reader, "pipe");
  check_blocked_note(ringpipe_open_producer, ringpipe_open_consumer, "ring");
  check_blocked_note(ringpipe_open_publisher, ringpipe_open_subscriber, "feed");
}

static void is_not_blocked_while_it_awaits_subscribers(void) {
  ringpipe_end *publisher = open_end(ringpipe_open_publisher, "feed", OPTIONS(SMALL));
  EQUAL(RINGPIPE_TIMEOUT, ringpipe_await_subscribers(publisher, 1, 150 * RINGPIPE_MILLISECOND));
  EQUAL(0, read_word("feed", NOTE_ID));
}

int main(void) {
  for (waiting = RINGPIPE_SPIN_THEN_SLEEP; waiting <= RINGPIPE_SLEEP; waiting++) {
    RUN(streams_and_echoes_between_processes);
    RUN(is_interrupted_by_a_thread_or_a_signal_handler);
    RUN(reports_a_lost_peer_after_its_messages);
  }
  waiting = RINGPIPE_SPIN_THEN_SLEEP;
  RUN(rings_the_doorbell_that_a_sleeper_raised);
  RUN(notices_that_its_file_is_gone);
  RUN(notes_since_when_a_sender_is_blocked);
  RUN(is_not_blocked_while_it_awaits_subscribers);
  return 0;
}
