/* What the tests share. Each test has a folder of its own, which is also its RINGPIPE_DIR. */
#ifndef RINGPIPE_TEST_HARNESS_H
#define RINGPIPE_TEST_HARNESS_H

#include <ringpipe.h>
#include <signal.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* The deadline of whatever must happen. */
#define PATIENCE (60 * RINGPIPE_SECOND)

#define CHECK(condition) ((condition) ? (void)0 : fail(__FILE__, __LINE__, #condition))
#define EQUAL(expected, actual) \
  check_equal((int64_t)(expected), (int64_t)(actual), __FILE__, __LINE__, #actual)
#define OK(call) EQUAL(RINGPIPE_OK, call)
#define OPTIONS(...) (&(ringpipe_options){.size = sizeof(ringpipe_options), __VA_ARGS__})
#define RUN(test) run(#test, test)

/* Numbered messages are 8 to this many bytes long. */
enum { LONGEST = 100 };
/* A channel that a few dozen messages fill. */
#define SMALL .capacity = 2048, .max_message_size = LONGEST

enum {
  DEATHS = 256,
  SKIPPED_CLAIMS = 264,
  ABORTED_CLAIMS = 272,
  ADOPTED_RUNS = 280,
  REDELIVERIES = 288
};

typedef int opener(const char *name, const ringpipe_options *options, ringpipe_end **end);

_Noreturn void fail(const char *file, int line, const char *text);
void check_equal(int64_t expected, int64_t actual, const char *file, int line, const char *text);
void run(const char *name, void (*test)(void));

/* The harness closes it after the test, unless close_end has. */
ringpipe_end *open_end(opener *open, const char *name, const ringpipe_options *options);
void close_end(ringpipe_end *end);
/* Returns the result of an open that must fail. */
int refusal(opener *open, const char *name, const ringpipe_options *options);

/* Every byte of a numbered message, and its length, follow from its number. */
size_t make_message(uint64_t number, uint8_t *bytes);
uint64_t number_of(const ringpipe_message *message);
int try_send_number(ringpipe_end *end, uint64_t number, int64_t timeout);
void send_numbers(ringpipe_end *end, uint64_t first, uint64_t last);
/* Peeks, and checks the number. */
ringpipe_message peek_number(ringpipe_end *end, uint64_t number);
void expect_numbers(ringpipe_end *end, uint64_t first, uint64_t last);
void expect_nothing(ringpipe_end *end);

/* Forks, and returns 0 in the child, which dies with this process. */
pid_t start_child(void);
/* In a child: waits to be killed, once await_stop has returned in the parent. */
_Noreturn void stop_here(void);
void await_stop(pid_t child);
void kill_child(pid_t child);
void await_success(pid_t child);

/* Zeroed memory that children share. It lasts until the test ends. */
void *shared_memory(void);

uint64_t next_random(uint64_t *state);
int64_t now(void);

/* Files, by their paths in the test's folder, which is the working one. */
size_t read_file(const char *path, void *bytes, size_t size);
void write_file(const char *path, const void *bytes, size_t length);
uint64_t read_word(const char *path, size_t offset);
void write_word(const char *path, size_t offset, uint64_t value);
/* Gives a changed header its checksum. */
void seal_header(uint8_t *bytes);
void copy_golden(const char *golden, const char *path);
void copy_golden_journal(void);

#endif
