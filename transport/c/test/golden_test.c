/* Files that Java's releases wrote open whole, and go on working. */
#include "harness.h"

static void check_golden(const ringpipe_message *message, uint64_t number) {
  EQUAL(number * 37 % (LONGEST + 1), message->length);
  for (size_t i = 0; i < message->length; i++) {
    EQUAL('a' + number % 26, ((const char *)message->data)[i]);
  }
}

static void expect_golden(ringpipe_end *end, uint64_t number, int flags) {
  ringpipe_message message;
  OK(ringpipe_peek(end, PATIENCE, &message));
  EQUAL(number, message.type);
  EQUAL(flags, message.flags);
  check_golden(&message, number);
  OK(ringpipe_consume(end));
}

static void exchange(ringpipe_end *sender, ringpipe_end *receiver) {
  for (uint64_t number = 1; number <= 100; number++) {
    send_numbers(sender, number, number);
    expect_numbers(receiver, number, number);
  }
}

static void reads_the_pipe(void) {
  copy_golden("v1/pipe", "pipe");
  ringpipe_end *reader = open_end(ringpipe_open_pipe_reader, "pipe", OPTIONS(SMALL));
  for (uint64_t number = 61; number <= 69; number++) {
    expect_golden(reader, number,
                  (number == 61 ? RINGPIPE_REDELIVERED : 0) | (number == 69 ? RINGPIPE_MORE : 0));
  }
  /* A batch that is left unfinished comes again whole. */
  close_end(reader);
  reader = open_end(ringpipe_open_pipe_reader, "pipe", NULL);
  expect_golden(reader, 69, RINGPIPE_REDELIVERED | RINGPIPE_MORE);
  expect_golden(reader, 70, RINGPIPE_REDELIVERED);
  ringpipe_message message;
  EQUAL(RINGPIPE_END_OF_STREAM, ringpipe_peek(reader, 0, &message));
  exchange(open_end(ringpipe_open_pipe_writer, "pipe", NULL), reader);
}

static void reads_the_rings(void) {
  const char *names[] = {"v1/ring-per-slot", "v1/ring-in-order", "v1/ring-single-producer"};
  for (uint32_t i = 0; i < 3; i++) {
    const char *name = names[i] + 3;
    copy_golden(names[i], name);
    ringpipe_end *consumer =
        open_end(ringpipe_open_consumer, name, OPTIONS(SMALL, .mode = RINGPIPE_RING_PER_SLOT + i));
    for (uint64_t number = 61; number <= 70; number++) {
      expect_golden(consumer, number, number == 61 ? RINGPIPE_REDELIVERED : 0);
    }
    exchange(open_end(ringpipe_open_producer, name, NULL), consumer);
  }
}

static void reads_the_broadcast(void) {
  copy_golden("v1/broadcast", "feed");
  ringpipe_end *subscriber = open_end(ringpipe_open_subscriber, "feed",
                                      OPTIONS(.start = RINGPIPE_START_SEQUENCE, .start_at = 55));
  for (uint64_t number = 55; number <= 70; number++) {
    expect_golden(subscriber, number, 0);
  }
  exchange(open_end(ringpipe_open_publisher, "feed", NULL), subscriber);
}

static void reads_the_board(void) {
  copy_golden("v1/board", "board");
  ringpipe_end *reader = open_end(ringpipe_open_board_reader, "board", OPTIONS(.max_keys = 8));
  for (uint64_t number = 66; number <= 70; number++) {
    ringpipe_message value;
    uint64_t key = number % 5 - 2;
    EQUAL(key == 0 ? RINGPIPE_NOT_FOUND : RINGPIPE_OK, ringpipe_board_get(reader, key, &value));
    if (key != 0) {
      EQUAL(number, value.sequence);
      check_golden(&value, number);
    }
  }
  uint64_t watermark = 0;
  OK(ringpipe_board_watermark(reader, &watermark));
  EQUAL(70, watermark);
}

static void serves_the_waiting_calls(void) {
  copy_golden("service-v1/service", "service");
  /* It takes the seat of the dead client. */
  ringpipe_end *server = open_end(ringpipe_open_server, "service", NULL);
  ringpipe_message message;
  for (int waiting = 0; waiting < 2; waiting++) {
    OK(ringpipe_next_request(server, 0, &message));
  }
  EQUAL(RINGPIPE_TIMEOUT, ringpipe_next_request(server, 0, &message));
  uint64_t call = 0;
  ringpipe_end *client = open_end(ringpipe_open_client, "service", NULL);
  OK(ringpipe_start_call(client, "?", 1, 0, &call));
  OK(ringpipe_next_request(server, 0, &message));
  OK(ringpipe_reply(server, message.call, "!", 1));
  OK(ringpipe_next_reply(client, 0, &message));
  CHECK(message.call == call && *(const char *)message.data == '!');
}

static void reads_the_journal(void) {
  copy_golden_journal();
  ringpipe_end *reader =
      open_end(ringpipe_open_journal_reader, "journal", OPTIONS(.flags = RINGPIPE_NO_FOLLOW));
  ringpipe_message message;
  for (uint64_t sequence = 79; sequence <= 200; sequence++) {
    OK(ringpipe_peek(reader, 0, &message));
    CHECK(message.sequence == sequence && message.type == 7 && message.lost_before == 0);
    EQUAL(sequence, *(const uint64_t *)message.data);
    OK(ringpipe_consume(reader));
  }
  EQUAL(RINGPIPE_END_OF_STREAM, ringpipe_peek(reader, 0, &message));
}

static void refuses_what_only_java_has(void) {
  copy_golden("v1-leases/ring-leased", "leased");
  EQUAL(RINGPIPE_UNSUPPORTED, refusal(ringpipe_open_consumer, "leased", NULL));
  CHECK(strstr(ringpipe_error_message(), "leased ring") != NULL);
  copy_golden("v1/mutex", "mutex");
  EQUAL(RINGPIPE_WRONG_KIND, refusal(ringpipe_open_producer, "mutex", NULL));
  CHECK(strstr(ringpipe_error_message(), "only from Java") != NULL);
  copy_golden_journal();
  EQUAL(RINGPIPE_WRONG_KIND, refusal(ringpipe_open_pipe_writer, "journal", NULL));
  CHECK(strstr(ringpipe_error_message(), "ringpipe record") != NULL);
  EQUAL(RINGPIPE_UNSUPPORTED, ringpipe_remove("journal"));
  EQUAL(RINGPIPE_UNSUPPORTED, ringpipe_create(RINGPIPE_JOURNAL, "new", NULL));
}

int main(void) {
  RUN(reads_the_pipe);
  RUN(reads_the_rings);
  RUN(reads_the_broadcast);
  RUN(reads_the_board);
  RUN(serves_the_waiting_calls);
  RUN(reads_the_journal);
  RUN(refuses_what_only_java_has);
  return 0;
}
