#include "harness.h"

enum { CALLS = 4 };
/* Places in the first seat's lane. */
enum {
  LANE = 4096,
  FIRST_REPLY = LANE + 128 + 64 * CALLS,
  STAMPS = FIRST_REPLY + 64 * CALLS + 128
};
#define SHAPE .max_message_size = LONGEST, .max_calls_in_flight = CALLS, .seats = 4

static ringpipe_end *new_server(void) {
  return open_end(ringpipe_open_server, "service", OPTIONS(SHAPE));
}

static ringpipe_end *new_client(uint32_t retries) {
  return open_end(ringpipe_open_client, "service", OPTIONS(SHAPE, .retries = retries));
}

static uint64_t start_call(ringpipe_end *client, uint64_t number) {
  uint8_t bytes[LONGEST];
  uint64_t call = 0;
  OK(ringpipe_start_call(client, bytes, make_message(number, bytes), 0, &call));
  return call;
}

static uint64_t take_request(ringpipe_end *server, uint64_t number) {
  ringpipe_message request;
  OK(ringpipe_next_request(server, PATIENCE, &request));
  EQUAL(number, number_of(&request));
  return request.call;
}

static int reply(ringpipe_end *server, uint64_t call, uint64_t number) {
  uint8_t bytes[LONGEST];
  return ringpipe_reply(server, call, bytes, make_message(number, bytes));
}

static void expect_reply(ringpipe_end *client, uint64_t call, uint64_t number) {
  ringpipe_message message;
  OK(ringpipe_next_reply(client, 0, &message));
  EQUAL(call, message.call);
  EQUAL(number, number_of(&message));
}

static void lets_replies_overtake_a_slow_call(void) {
  ringpipe_end *client = new_client(0);
  uint64_t slow = start_call(client, 1);
  ringpipe_end *server = new_server();
  uint64_t slow_request = take_request(server, 1);
  for (uint64_t number = 2; number < 5000; number++) {
    uint64_t call = start_call(client, number);
    OK(reply(server, take_request(server, number), number + 7));
    expect_reply(client, call, number + 7);
  }
  OK(reply(server, slow_request, 8));
  EQUAL(RINGPIPE_NOT_FOUND, reply(server, slow_request, 9));
  EQUAL(RINGPIPE_NOT_FOUND, reply(server, UINT64_MAX, 9));
  expect_reply(client, slow, 8);
}

static void withdraws_calls(void) {
  ringpipe_end *client = new_client(0);
  ringpipe_end *server = new_server();
  ringpipe_message message;
  EQUAL(RINGPIPE_TIMEOUT, ringpipe_call(client, "x", 1, RINGPIPE_MILLISECOND, &message));
  EQUAL(RINGPIPE_TIMEOUT, ringpipe_next_request(server, 0, &message));
  uint64_t call = start_call(client, 1);
  uint64_t request = take_request(server, 1);
  OK(ringpipe_cancel_call(client, call));
  EQUAL(RINGPIPE_NOT_FOUND, ringpipe_cancel_call(client, call));
  for (uint64_t number = 2; number < 2 + CALLS; number++) {
    start_call(client, number);
  }
  EQUAL(RINGPIPE_CALLER_GONE, reply(server, request, 1));
  EQUAL(RINGPIPE_TIMEOUT, ringpipe_await_room(client, 1, 0));
  EQUAL(RINGPIPE_MISUSE, ringpipe_call(client, "x", 1, RINGPIPE_FOREVER, &message));
  close_end(client);
  EQUAL(RINGPIPE_TIMEOUT, ringpipe_next_request(server, 0, &message));
}

static void passes_failures_on(void) {
  ringpipe_end *client = new_client(0);
  ringpipe_end *server = new_server();
  uint64_t call = start_call(client, 1);
  uint64_t request = take_request(server, 1);
  char reason[1000] = {0};
  memset(reason, 'r', sizeof reason - 1);
  EQUAL(RINGPIPE_TOO_LARGE, ringpipe_reply(server, request, reason, LONGEST + 1));
  OK(ringpipe_fail_call(server, request, 0, reason));
  ringpipe_message message;
  EQUAL(RINGPIPE_CALL_FAILED, ringpipe_next_reply(client, 0, &message));
  CHECK(message.call == call && message.length == 320 && memcmp(message.data, reason, 320) == 0);
}

static void expect_failure(ringpipe_end *client, int code, const char *reason) {
  ringpipe_message message;
  EQUAL(RINGPIPE_CALL_FAILED, ringpipe_next_reply(client, 0, &message));
  EQUAL(code, ringpipe_failure_code(client));
  EQUAL(0, (uintptr_t)message.data % 8);
  EQUAL(strlen(reason), message.length);
  CHECK(memcmp(message.data, reason, message.length) == 0);
}

static void takes_only_a_well_formed_code_off_a_reason(void) {
  /* The octal 377 is the byte 0xff. */
  static const struct {
    char written[16];
    int code;
    const char *reason;
  } cases[] = {{"\377404 gone", 404, "gone"},
               {"\377999999999 x", 999999999, "x"},
               {"\3771 ", 1, ""},
               {"\3770 x", 0, NULL},
               {"\37707 x", 0, NULL},
               {"\3771000000000 x", 0, NULL},
               {"\37712", 0, NULL},
               {"\37712x", 0, NULL},
               {"\377 x", 0, NULL},
               {"404 gone", 0, NULL}};
  ringpipe_end *client = new_client(0);
  ringpipe_end *server = new_server();
  for (size_t i = 0; i < sizeof cases / sizeof cases[0]; i++) {
    size_t line = FIRST_REPLY + 64 * (start_call(client, 1) % CALLS);
    OK(ringpipe_reply(server, take_request(server, 1), cases[i].written, sizeof cases[i].written));
    write_word("service", line + 8, UINT64_C(1) << 32 | strlen(cases[i].written));
    expect_failure(client, cases[i].code, cases[i].code != 0 ? cases[i].reason : cases[i].written);
  }
}

static void fails_calls_with_a_code(void) {
  ringpipe_end *client = new_client(0);
  ringpipe_end *server = new_server();
  start_call(client, 1);
  uint64_t request = take_request(server, 1);
  char reason[1000] = {0};
  memset(reason, 'r', sizeof reason - 1);
  EQUAL(RINGPIPE_INVALID_ARGUMENT, ringpipe_fail_call(server, request, -1, reason));
  EQUAL(RINGPIPE_INVALID_ARGUMENT,
        ringpipe_fail_call(server, request, RINGPIPE_MAX_FAILURE_CODE + 1, reason));
  OK(ringpipe_fail_call(server, request, 404, reason));
  reason[320 - 5] = 0;
  expect_failure(client, 404, reason);
  uint64_t call = start_call(client, 2);
  OK(reply(server, take_request(server, 2), 3));
  expect_reply(client, call, 3);
  EQUAL(0, ringpipe_failure_code(client));
  start_call(client, 3);
  OK(ringpipe_fail_call(server, take_request(server, 3), 0, "\3777 x"));
  expect_failure(client, 0, "?7 x");
}

static void clears_the_deadlines_of_its_predecessor(void) {
  close_end(new_client(0));
  for (size_t slot = 0; slot < CALLS; slot++) {
    write_word("service", STAMPS + 16 * slot, UINT64_C(1) << 63 | 1);
  }
  new_client(0);
  for (size_t slot = 0; slot < CALLS; slot++) {
    EQUAL(0, read_word("service", STAMPS + 16 * slot));
  }
}

static void kill_a_server_that_has(uint64_t number) {
  pid_t child = start_child();
  if (child == 0) {
    take_request(new_server(), number);
    stop_here();
  }
  await_stop(child);
  kill_child(child);
}

static void retries_and_then_reports_lost_servers(void) {
  ringpipe_end *client = new_client(1);
  uint64_t call = start_call(client, 2);
  kill_a_server_that_has(2);
  ringpipe_message message;
  EQUAL(RINGPIPE_TIMEOUT, ringpipe_next_reply(client, 45 * RINGPIPE_MILLISECOND, &message));
  kill_a_server_that_has(2);
  /* A successor in the same seat must not pass for the server that died. */
  new_server();
  EQUAL(RINGPIPE_SERVER_LOST, ringpipe_next_reply(client, PATIENCE, &message));
  EQUAL(call, message.call);
  EQUAL(1, read_word("service", REDELIVERIES));
}

static void drops_the_calls_of_a_killed_client(void) {
  ringpipe_end *server = new_server();
  pid_t child = start_child();
  if (child == 0) {
    ringpipe_end *client = new_client(0);
    start_call(client, 1);
    start_call(client, 2);
    stop_here();
  }
  await_stop(child);
  uint64_t stale = take_request(server, 1);
  kill_child(child);
  ringpipe_end *client = new_client(0);
  uint64_t call = start_call(client, 3);
  EQUAL(RINGPIPE_CALLER_GONE, reply(server, stale, 1));
  OK(reply(server, take_request(server, 3), 4));
  expect_reply(client, call, 4);
}

int main(void) {
  RUN(lets_replies_overtake_a_slow_call);
  RUN(withdraws_calls);
  RUN(passes_failures_on);
  RUN(takes_only_a_well_formed_code_off_a_reason);
  RUN(fails_calls_with_a_code);
  RUN(clears_the_deadlines_of_its_predecessor);
  RUN(retries_and_then_reports_lost_servers);
  RUN(drops_the_calls_of_a_killed_client);
  return 0;
}
