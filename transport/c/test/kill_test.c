/*
 * Kills and pauses busy ends at random instructions. A ledger in shared memory records what was
 * sent and received. RINGPIPE_KILLS sets the kills for each kind.
 */
#include "harness.h"

#include <sched.h>
#include <stdatomic.h>

enum { MOST_NUMBERS = 6 << 20, MOST_WORKERS = 4, BOARD_KEYS = 8 };

typedef struct {
  _Atomic uint64_t drawn;
  _Atomic uint64_t steps;
  /* Numbers beyond this wait for the next round, so that the ledger lasts. */
  _Atomic uint64_t allowed;
  _Atomic uint8_t sent[MOST_NUMBERS];
  _Atomic uint8_t received[MOST_NUMBERS];
} ledger;

typedef void worker(void);

static ledger *book;
static opener *open_sender;
static opener *open_receiver;
static uint32_t mode;

static uint64_t draw(void) {
  while (book->drawn >= book->allowed) {
    sched_yield();
  }
  return ++book->drawn;
}

static ringpipe_end *open_channel(opener *open) {
  return open_end(open, "channel", OPTIONS(SMALL, .mode = mode));
}

static void send_for_ever(void) {
  ringpipe_end *sender = open_channel(open_sender);
  for (;;) {
    uint64_t number = draw();
    send_numbers(sender, number, number);
    book->sent[number] = 1;
  }
}

static void record(ringpipe_end *receiver, const ringpipe_message *message) {
  uint64_t number = number_of(message);
  CHECK(number <= book->drawn);
  CHECK(atomic_exchange(&book->received[number], 1) == 0 || message->flags == RINGPIPE_REDELIVERED);
  OK(ringpipe_consume(receiver));
  book->steps++;
}

static void receive_for_ever(void) {
  ringpipe_end *receiver = open_channel(open_receiver);
  for (;;) {
    ringpipe_message message;
    OK(ringpipe_peek(receiver, PATIENCE, &message));
    record(receiver, &message);
  }
}

static void subscribe_for_ever(void) {
  ringpipe_end *subscriber = open_channel(ringpipe_open_subscriber);
  for (uint64_t last = 0;; book->steps++) {
    ringpipe_message message;
    OK(ringpipe_peek(subscriber, PATIENCE, &message));
    uint64_t number = number_of(&message);
    CHECK(number > last);
    /* Only a number whose publisher was killed before the send returned may be missing. */
    while (last != 0 && ++last < number) {
      CHECK(book->sent[last] == 0);
    }
    last = number;
    OK(ringpipe_consume(subscriber));
  }
}

static void put_for_ever(void) {
  ringpipe_end *writer =
      open_end(ringpipe_open_board_writer, "board", OPTIONS(.max_keys = BOARD_KEYS));
  for (;;) {
    uint64_t number = draw();
    uint8_t bytes[LONGEST];
    OK(ringpipe_board_put(writer, number % BOARD_KEYS, number, bytes, make_message(number, bytes)));
    int removal = ringpipe_board_remove(writer, number * 3 % BOARD_KEYS);
    CHECK(removal == RINGPIPE_OK || removal == RINGPIPE_NOT_FOUND);
  }
}

static void get_for_ever(void) {
  ringpipe_end *reader =
      open_end(ringpipe_open_board_reader, "board", OPTIONS(.max_keys = BOARD_KEYS));
  uint64_t latest[BOARD_KEYS] = {0};
  for (uint64_t key = 0;; key = (key + 1) % BOARD_KEYS) {
    ringpipe_message value;
    int result = ringpipe_board_get(reader, key, &value);
    if (result != RINGPIPE_NOT_FOUND) {
      OK(result);
      uint64_t number = number_of(&value);
      CHECK(number == value.sequence && number % BOARD_KEYS == key && number >= latest[key]);
      latest[key] = number;
      book->steps++;
    }
  }
}

#define SERVICE_SHAPE .max_message_size = LONGEST, .max_calls_in_flight = 2, .seats = 8

static void call_for_ever(void) {
  ringpipe_end *client =
      open_end(ringpipe_open_client, "service", OPTIONS(SERVICE_SHAPE, .retries = UINT32_MAX));
  for (;; book->steps++) {
    uint64_t number = draw();
    uint8_t bytes[LONGEST];
    ringpipe_message reply;
    OK(ringpipe_call(client, bytes, make_message(number, bytes), PATIENCE, &reply));
    EQUAL(number + 1, number_of(&reply));
  }
}

static void serve_for_ever(void) {
  ringpipe_end *server = open_end(ringpipe_open_server, "service", OPTIONS(SERVICE_SHAPE));
  for (;;) {
    ringpipe_message request;
    OK(ringpipe_next_request(server, PATIENCE, &request));
    uint8_t bytes[LONGEST];
    int result =
        ringpipe_reply(server, request.call, bytes, make_message(number_of(&request) + 1, bytes));
    CHECK(result == RINGPIPE_OK || result == RINGPIPE_CALLER_GONE);
  }
}

static pid_t start_worker(worker *work) {
  pid_t child = start_child();
  if (child == 0) {
    work();
  }
  return child;
}

static void await_steps(uint64_t count, uint64_t allowance) {
  uint64_t target = book->steps + count;
  for (int64_t start = now(); book->steps < target; usleep(50)) {
    CHECK(now() - start < PATIENCE);
    uint64_t allowed = book->drawn + allowance;
    book->allowed = allowed < MOST_NUMBERS - MOST_WORKERS ? allowed : MOST_NUMBERS - MOST_WORKERS;
  }
}

static void torment(worker *const *work, size_t count) {
  const char *setting = getenv("RINGPIPE_KILLS");
  uint64_t kills = setting == NULL ? 40 : strtoul(setting, NULL, 10);
  book = shared_memory();
  pid_t workers[MOST_WORKERS];
  for (size_t i = 0; i < count; i++) {
    workers[i] = start_worker(work[i]);
  }
  uint64_t seed = count + mode;
  for (uint64_t round = 0; round < kills; round++) {
    /* Progress after each kill shows that nothing is jammed. */
    await_steps(100 + next_random(&seed) % 200, 2000);
    size_t victim = next_random(&seed) % count;
    if (round % 4 == 0) {
      CHECK(kill(workers[victim], SIGSTOP) == 0);
      await_stop(workers[victim]);
      /* Long enough for the others to ask whether it is dead. */
      usleep(25000);
      CHECK(kill(workers[victim], SIGCONT) == 0);
      await_steps(100, 2000);
    }
    kill_child(workers[victim]);
    workers[victim] = start_worker(work[victim]);
  }
  await_steps(100, 2000);
  for (size_t i = 0; i < count; i++) {
    kill_child(workers[i]);
  }
}

static void expect_all_that_was_sent(void) {
  ringpipe_end *receiver = open_channel(open_receiver);
  for (uint64_t number = 1; number <= book->drawn; number++) {
    while (book->sent[number] != 0 && book->received[number] == 0) {
      ringpipe_message message;
      OK(ringpipe_peek(receiver, PATIENCE, &message));
      record(receiver, &message);
    }
  }
}

static void a_pipe_loses_and_tears_nothing(void) {
  open_sender = ringpipe_open_pipe_writer;
  open_receiver = ringpipe_open_pipe_reader;
  torment((worker *[]){send_for_ever, receive_for_ever}, 2);
  expect_all_that_was_sent();
}

static void a_ring_loses_and_tears_nothing(void) {
  open_sender = ringpipe_open_producer;
  open_receiver = ringpipe_open_consumer;
  torment((worker *[]){send_for_ever, receive_for_ever, receive_for_ever, send_for_ever},
          mode == RINGPIPE_RING_SINGLE_PRODUCER ? 3 : 4);
  expect_all_that_was_sent();
}

static void a_broadcast_loses_and_tears_nothing(void) {
  open_sender = ringpipe_open_publisher;
  torment((worker *[]){send_for_ever, subscribe_for_ever, subscribe_for_ever}, 3);
}

static void a_board_tears_nothing(void) { torment((worker *[]){put_for_ever, get_for_ever}, 2); }

static void every_call_gets_its_own_reply(void) {
  torment((worker *[]){call_for_ever, call_for_ever, serve_for_ever, serve_for_ever}, 4);
}

int main(void) {
  RUN(a_pipe_loses_and_tears_nothing);
  RUN(a_broadcast_loses_and_tears_nothing);
  RUN(a_board_tears_nothing);
  RUN(every_call_gets_its_own_reply);
  for (mode = RINGPIPE_RING_PER_SLOT; mode <= RINGPIPE_RING_SINGLE_PRODUCER; mode++) {
    RUN(a_ring_loses_and_tears_nothing);
  }
  return 0;
}
