#include "harness.h"

#include <sys/socket.h>

static ringpipe_end *new_writer(void) {
  return open_end(ringpipe_open_pipe_writer, "pipe", OPTIONS(SMALL));
}

static void a_child_neither_uses_nor_ends_its_parents_end(void) {
  ringpipe_end *writer = new_writer();
  ringpipe_end *reader = open_end(ringpipe_open_pipe_reader, "pipe", NULL);
  void *data = NULL;
  OK(ringpipe_claim(writer, LONGEST, 0, &data));
  size_t length = make_message(1, data);
  pid_t child = start_child();
  if (child == 0) {
    memset(data, 0xff, LONGEST);
    ringpipe_message message;
    EQUAL(RINGPIPE_FORKED, ringpipe_commit(writer, LONGEST));
    EQUAL(RINGPIPE_FORKED, ringpipe_peek(reader, 0, &message));
    close_end(writer);
    close_end(reader);
    EQUAL(RINGPIPE_SEAT_UNAVAILABLE, refusal(ringpipe_open_pipe_writer, "pipe", NULL));
    send_numbers(open_end(ringpipe_open_pipe_writer, "childs", NULL), 5, 5);
    _exit(0);
  }
  await_success(child);
  EQUAL(RINGPIPE_SEAT_UNAVAILABLE, refusal(ringpipe_open_pipe_writer, "pipe", NULL));
  /* The seat's word "left". */
  EQUAL(0, read_word("pipe", 1024 + 16));
  OK(ringpipe_commit(writer, length));
  expect_numbers(reader, 1, 1);
  expect_numbers(open_end(ringpipe_open_pipe_reader, "childs", NULL), 5, 5);
}

static void a_child_does_not_keep_its_dead_parent_alive(void) {
  int line[2];
  CHECK(socketpair(AF_UNIX, SOCK_STREAM, 0, line) == 0);
  char byte = 0;
  pid_t owner = start_child();
  if (owner == 0) {
    close(line[0]);
    new_writer();
    /* It outlives its parent, answers twice, and goes when the test closes the line. */
    if (fork() == 0) {
      while (read(line[1], &byte, 1) == 1 && write(line[1], &byte, 1) == 1) {
      }
      _exit(0);
    }
    stop_here();
  }
  close(line[1]);
  await_stop(owner);
  CHECK(write(line[0], &byte, 1) == 1 && read(line[0], &byte, 1) == 1);
  kill_child(owner);
  new_writer();
  EQUAL(1, read_word("pipe", DEATHS));
  CHECK(write(line[0], &byte, 1) == 1 && read(line[0], &byte, 1) == 1);
  CHECK(shutdown(line[0], SHUT_WR) == 0 && read(line[0], &byte, 1) == 0);
  close(line[0]);
}

static void a_close_frees_the_seat_before_a_new_child_has_run(void) {
  for (int round = 0; round < 50; round++) {
    ringpipe_end *writer = new_writer();
    pid_t child = start_child();
    if (child == 0) {
      stop_here();
    }
    close_end(writer);
    close_end(new_writer());
    kill_child(child);
  }
  EQUAL(0, read_word("pipe", DEATHS));
}

int main(void) {
  RUN(a_child_neither_uses_nor_ends_its_parents_end);
  RUN(a_child_does_not_keep_its_dead_parent_alive);
  RUN(a_close_frees_the_seat_before_a_new_child_has_run);
  return 0;
}
