#include "harness.h"

static ringpipe_end *new_writer(void) {
  return open_end(ringpipe_open_pipe_writer, "pipe", OPTIONS(SMALL));
}

static ringpipe_end *new_reader(void) {
  return open_end(ringpipe_open_pipe_reader, "pipe", OPTIONS(SMALL));
}

static void fills_and_drains_for_many_laps(void) {
  ringpipe_end *writer = new_writer();
  ringpipe_end *reader = new_reader();
  for (uint64_t next = 1; next < 5000;) {
    uint64_t first = next;
    while (try_send_number(writer, next, 0) == RINGPIPE_OK) {
      next++;
    }
    CHECK(next - first > 10);
    EQUAL(RINGPIPE_TIMEOUT, ringpipe_await_room(writer, LONGEST, 0));
    expect_numbers(reader, first, next - 1);
    EQUAL(RINGPIPE_TIMEOUT, ringpipe_await(reader, 0));
    /* A successor must find the free chunks from the file alone. */
    if (next % 3 == 0) {
      close_end(writer);
      writer = new_writer();
    }
  }
}

static void shows_only_committed_claims(void) {
  ringpipe_end *writer = new_writer();
  ringpipe_end *reader = new_reader();
  void *data = NULL;
  OK(ringpipe_claim(writer, LONGEST, 0, &data));
  /* Bytes that would pass for headers of this chunk. */
  for (size_t i = 0; i < LONGEST / 8; i++) {
    ((uint64_t *)data)[i] = UINT64_C(0x8000) << 48;
  }
  EQUAL(RINGPIPE_MISUSE, ringpipe_send(writer, "", 0, 0));
  EQUAL(RINGPIPE_MISUSE, ringpipe_end_stream(writer, 0));
  OK(ringpipe_abort(writer));
  EQUAL(RINGPIPE_MISUSE, ringpipe_commit(writer, 0));
  OK(ringpipe_set_type(writer, 65535));
  OK(ringpipe_claim(writer, LONGEST, 0, &data));
  EQUAL(RINGPIPE_INVALID_ARGUMENT, ringpipe_commit(writer, LONGEST + 1));
  OK(ringpipe_commit(writer, make_message(1, data)));
  EQUAL(65535, peek_number(reader, 1).type);
  expect_numbers(reader, 1, 1);
  expect_nothing(reader);
}

static void refuses_misuse(void) {
  ringpipe_end *writer = new_writer();
  ringpipe_end *reader = new_reader();
  uint8_t bytes[LONGEST + 1] = {0};
  ringpipe_message message;
  EQUAL(RINGPIPE_TOO_LARGE, ringpipe_send(writer, bytes, sizeof bytes, 0));
  EQUAL(RINGPIPE_INVALID_ARGUMENT, ringpipe_send(writer, NULL, 1, 0));
  EQUAL(RINGPIPE_INVALID_ARGUMENT, ringpipe_send(NULL, bytes, 1, 0));
  EQUAL(RINGPIPE_INVALID_ARGUMENT, ringpipe_peek(reader, 0, NULL));
  EQUAL(RINGPIPE_MISUSE, ringpipe_send(reader, bytes, 1, 0));
  EQUAL(RINGPIPE_MISUSE, ringpipe_peek(writer, 0, &message));
  EQUAL(RINGPIPE_MISUSE, ringpipe_consume(reader));
  EQUAL(RINGPIPE_MISUSE, ringpipe_board_remove(writer, 1));
  EQUAL(RINGPIPE_SEAT_UNAVAILABLE, refusal(ringpipe_open_pipe_writer, "pipe", NULL));
  OK(ringpipe_send(writer, NULL, 0, 0));
  OK(ringpipe_receive(reader, NULL, 0, 0, &message));
  EQUAL(0, message.length);
}

static void flags_what_a_killed_reader_had_in_hand(void) {
  send_numbers(new_writer(), 1, 3);
  pid_t child = start_child();
  if (child == 0) {
    ringpipe_end *reader = new_reader();
    expect_numbers(reader, 1, 1);
    peek_number(reader, 2);
    stop_here();
  }
  await_stop(child);
  EQUAL(RINGPIPE_SEAT_UNAVAILABLE, refusal(ringpipe_open_pipe_reader, "pipe", NULL));
  kill_child(child);
  ringpipe_end *reader = new_reader();
  EQUAL(RINGPIPE_REDELIVERED, peek_number(reader, 2).flags);
  OK(ringpipe_consume(reader));
  expect_numbers(reader, 3, 3);
  EQUAL(1, read_word("pipe", DEATHS));
}

static void tells_how_streams_end(void) {
  ringpipe_end *reader = new_reader();
  pid_t child = start_child();
  if (child == 0) {
    send_numbers(new_writer(), 1, 2);
    stop_here();
  }
  await_stop(child);
  expect_numbers(reader, 1, 2);
  EQUAL(RINGPIPE_STREAM_OPEN, ringpipe_stream_state(reader));
  kill_child(child);
  EQUAL(RINGPIPE_STREAM_BROKEN, ringpipe_stream_state(reader));
  ringpipe_end *writer = new_writer();
  send_numbers(writer, 3, 3);
  OK(ringpipe_abort_stream(writer, 0));
  send_numbers(writer, 4, 4);
  OK(ringpipe_end_stream(writer, 0));
  expect_numbers(reader, 3, 4);
  ringpipe_message message;
  EQUAL(RINGPIPE_END_OF_STREAM, ringpipe_peek(reader, 0, &message));
  EQUAL(RINGPIPE_STREAM_ENDED, ringpipe_stream_state(reader));
  uint64_t broken = 0;
  OK(ringpipe_broken_streams(reader, &broken));
  EQUAL(2, broken);
  for (int mark = 0; mark < 500; mark++) {
    OK(ringpipe_end_stream(writer, 0));
    EQUAL(RINGPIPE_END_OF_STREAM, ringpipe_peek(reader, 0, &message));
  }
}

static void notes_a_stream_that_a_predecessor_began(void) {
  enum { FIRST_CHUNK = 1024 + 2 * 256 + 512 };
  ringpipe_end *writer = new_writer();
  OK(ringpipe_send(writer, "12345678", 8, 0));
  close_end(writer);
  OK(ringpipe_end_stream(new_writer(), 0));
  EQUAL(64 + 16, read_word("pipe", FIRST_CHUNK + 16));
  EQUAL(1, read_word("pipe", FIRST_CHUNK + 24));
}

static void leaves_what_does_not_fit_unflagged(void) {
  ringpipe_end *writer = new_writer();
  ringpipe_end *reader = new_reader();
  send_numbers(writer, 1, 4);
  OK(ringpipe_end_stream(writer, 0));
  uint8_t data[4 * LONGEST];
  ringpipe_message message;
  EQUAL(RINGPIPE_TOO_LARGE, ringpipe_receive(reader, data, 44, 0, &message));
  EQUAL(45, message.length);
  int64_t offsets[9];
  ringpipe_run batch = {
      .size = sizeof batch, .max_count = 8, .data = data, .data_size = 130, .offsets = offsets};
  OK(ringpipe_receive_run(reader, &batch, 0));
  EQUAL(2, batch.count);
  message = (ringpipe_message){.data = data + offsets[1], .length = (size_t)(offsets[2] - 45)};
  EQUAL(2, number_of(&message));
  close_end(reader);
  reader = new_reader();
  expect_numbers(reader, 3, 3);
  OK(ringpipe_receive_run(reader, &batch, 0));
  EQUAL(1, batch.count);
  EQUAL(RINGPIPE_END_OF_STREAM, ringpipe_receive_run(reader, &batch, 0));
}

static void flags_the_messages_of_a_run(void) {
  send_numbers(new_writer(), 1, 2);
  ringpipe_end *reader = new_reader();
  peek_number(reader, 1);
  close_end(reader);
  uint8_t data[2 * LONGEST];
  int64_t offsets[3];
  uint16_t flags[2] = {UINT16_MAX, UINT16_MAX};
  ringpipe_run both = {.size = sizeof both,
                       .max_count = 2,
                       .data = data,
                       .data_size = sizeof data,
                       .offsets = offsets,
                       .flags = flags};
  OK(ringpipe_receive_run(new_reader(), &both, 0));
  EQUAL(RINGPIPE_REDELIVERED, flags[0]);
  EQUAL(0, flags[1]);
}

static void keeps_pinned_memory_but_not_the_seat(void) {
  ringpipe_end *writer = new_writer();
  void *data = NULL;
  ringpipe_pin *pin = NULL;
  OK(ringpipe_claim(writer, LONGEST, 0, &data));
  EQUAL(RINGPIPE_INVALID_ARGUMENT, ringpipe_pin_memory(writer, &data, &pin));
  OK(ringpipe_pin_memory(writer, data, &pin));
  close_end(writer);
  send_numbers(new_writer(), 1, 1);
  memset(data, 0xff, LONGEST);
  expect_numbers(new_reader(), 1, 1);
  ringpipe_unpin(pin);
}

int main(void) {
  RUN(fills_and_drains_for_many_laps);
  RUN(shows_only_committed_claims);
  RUN(refuses_misuse);
  RUN(flags_what_a_killed_reader_had_in_hand);
  RUN(tells_how_streams_end);
  RUN(notes_a_stream_that_a_predecessor_began);
  RUN(leaves_what_does_not_fit_unflagged);
  RUN(flags_the_messages_of_a_run);
  RUN(keeps_pinned_memory_but_not_the_seat);
  return 0;
}
