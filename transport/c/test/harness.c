#include "harness.h"

#include "checksum.h"

#include <fcntl.h>
#include <ftw.h>
#include <inttypes.h>
#include <limits.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <time.h>

enum { MOST_ENDS = 64, SHARED_BYTES = 16 << 20, LONGEST_GOLDEN = 16384 };

static char folder[PATH_MAX];
static pid_t runner;
static ringpipe_end *ends[MOST_ENDS];
static void *shared;

static int remove_entry(const char *path, const struct stat *found, int kind, struct FTW *place) {
  (void)found;
  (void)kind;
  (void)place;
  return remove(path);
}

void fail(const char *file, int line, const char *text) {
  (void)fprintf(stderr, "%s:%d: failed: %s\nThe last error was: %s\n", file, line, text,
                ringpipe_error_message());
  if (getpid() == runner) {
    nftw(folder, remove_entry, 8, FTW_DEPTH | FTW_PHYS);
  }
  _exit(1);
}

void check_equal(int64_t expected, int64_t actual, const char *file, int line, const char *text) {
  if (expected != actual) {
    (void)fprintf(stderr, "Expected %" PRId64 ", and got %" PRId64 ".\n", expected, actual);
    fail(file, line, text);
  }
}

void run(const char *name, void (*test)(void)) {
  (void)fprintf(stderr, "%s\n", name);
  runner = getpid();
  (void)snprintf(folder, sizeof folder, "/dev/shm/ringpipe-c-test-XXXXXX");
  CHECK(mkdtemp(folder) != NULL && chdir(folder) == 0 && setenv("RINGPIPE_DIR", folder, 1) == 0);
  test();
  for (size_t i = 0; i < MOST_ENDS; i++) {
    close_end(ends[i]);
  }
  if (shared != NULL) {
    munmap(shared, SHARED_BYTES);
    shared = NULL;
  }
  CHECK(chdir("/") == 0 && nftw(folder, remove_entry, 8, FTW_DEPTH | FTW_PHYS) == 0);
}

ringpipe_end *open_end(opener *open, const char *name, const ringpipe_options *options) {
  size_t place = 0;
  while (ends[place] != NULL) {
    place++;
    CHECK(place < MOST_ENDS);
  }
  OK(open(name, options, &ends[place]));
  return ends[place];
}

void close_end(ringpipe_end *end) {
  for (size_t i = 0; i < MOST_ENDS; i++) {
    ends[i] = ends[i] == end ? NULL : ends[i];
  }
  ringpipe_close(end);
}

int refusal(opener *open, const char *name, const ringpipe_options *options) {
  ringpipe_end *end = (ringpipe_end *)folder;
  int result = open(name, options, &end);
  CHECK(result < 0 && end == NULL);
  return result;
}

size_t make_message(uint64_t number, uint8_t *bytes) {
  size_t length = sizeof number + number * 37 % (LONGEST - sizeof number + 1);
  memcpy(bytes, &number, sizeof number);
  for (size_t i = sizeof number; i < length; i++) {
    bytes[i] = (uint8_t)(number * 131 + i);
  }
  return length;
}

uint64_t number_of(const ringpipe_message *message) {
  uint64_t number = 0;
  CHECK(message->length >= sizeof number);
  memcpy(&number, message->data, sizeof number);
  uint8_t expected[LONGEST];
  EQUAL(make_message(number, expected), message->length);
  CHECK(memcmp(expected, message->data, message->length) == 0);
  return number;
}

int try_send_number(ringpipe_end *end, uint64_t number, int64_t timeout) {
  uint8_t bytes[LONGEST];
  return ringpipe_send(end, bytes, make_message(number, bytes), timeout);
}

void send_numbers(ringpipe_end *end, uint64_t first, uint64_t last) {
  for (uint64_t number = first; number <= last; number++) {
    OK(try_send_number(end, number, PATIENCE));
  }
}

ringpipe_message peek_number(ringpipe_end *end, uint64_t number) {
  ringpipe_message message;
  OK(ringpipe_peek(end, PATIENCE, &message));
  EQUAL(0, (uintptr_t)message.data % 8);
  EQUAL(number, number_of(&message));
  return message;
}

void expect_numbers(ringpipe_end *end, uint64_t first, uint64_t last) {
  for (uint64_t number = first; number <= last; number++) {
    EQUAL(0, peek_number(end, number).flags);
    OK(ringpipe_consume(end));
  }
}

void expect_nothing(ringpipe_end *end) {
  ringpipe_message message;
  /* Long enough for a check, which would find whatever the dead have left. */
  EQUAL(RINGPIPE_TIMEOUT, ringpipe_peek(end, 45 * RINGPIPE_MILLISECOND, &message));
}

pid_t start_child(void) {
  pid_t parent = getpid();
  pid_t child = fork();
  CHECK(child >= 0);
  if (child == 0 && (prctl(PR_SET_PDEATHSIG, SIGKILL) != 0 || getppid() != parent)) {
    _exit(1);
  }
  return child;
}

void stop_here(void) {
  for (;;) {
    kill(getpid(), SIGSTOP);
  }
}

void await_stop(pid_t child) {
  int status = 0;
  CHECK(waitpid(child, &status, WUNTRACED) == child && WIFSTOPPED(status));
}

void kill_child(pid_t child) {
  int status = 0;
  CHECK(kill(child, SIGKILL) == 0 && waitpid(child, &status, 0) == child);
  CHECK(WIFSIGNALED(status) && WTERMSIG(status) == SIGKILL);
}

void await_success(pid_t child) {
  int status = 0;
  CHECK(waitpid(child, &status, 0) == child && WIFEXITED(status) && WEXITSTATUS(status) == 0);
}

void *shared_memory(void) {
  shared = mmap(NULL, SHARED_BYTES, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
  CHECK(shared != MAP_FAILED);
  return shared;
}

uint64_t next_random(uint64_t *state) {
  *state = *state * UINT64_C(6364136223846793005) + UINT64_C(1442695040888963407);
  return (*state ^ *state >> 32) * UINT64_C(0x9e3779b97f4a7c15) >> 8;
}

int64_t now(void) {
  struct timespec time;
  clock_gettime(CLOCK_MONOTONIC, &time);
  return time.tv_sec * RINGPIPE_SECOND + time.tv_nsec;
}

size_t read_file(const char *path, void *bytes, size_t size) {
  int descriptor = open(path, O_RDONLY);
  CHECK(descriptor >= 0);
  ssize_t length = read(descriptor, bytes, size);
  CHECK(length >= 0 && close(descriptor) == 0);
  return (size_t)length;
}

void write_file(const char *path, const void *bytes, size_t length) {
  int descriptor = open(path, O_WRONLY | O_CREAT | O_TRUNC, 0600);
  CHECK(descriptor >= 0 && write(descriptor, bytes, length) == (ssize_t)length);
  close(descriptor);
}

uint64_t read_word(const char *path, size_t offset) {
  uint64_t value = 0;
  int descriptor = open(path, O_RDONLY);
  CHECK(pread(descriptor, &value, sizeof value, (off_t)offset) == sizeof value);
  close(descriptor);
  return value;
}

void write_word(const char *path, size_t offset, uint64_t value) {
  int descriptor = open(path, O_WRONLY);
  CHECK(pwrite(descriptor, &value, sizeof value, (off_t)offset) == sizeof value);
  close(descriptor);
}

void seal_header(uint8_t *bytes) {
  uint32_t checksum = rp_crc32(bytes, 60);
  memcpy(bytes + 60, &checksum, sizeof checksum);
}

void copy_golden(const char *golden, const char *path) {
  char source[PATH_MAX];
  (void)snprintf(source, sizeof source, "%s/%s", GOLDEN_DIR, golden);
  uint8_t bytes[LONGEST_GOLDEN];
  write_file(path, bytes, read_file(source, bytes, sizeof bytes));
}

void copy_golden_journal(void) {
  (void)mkdir("journal", 0700);
  copy_golden("journal-v1/journal/control", "journal/control");
  for (int index = 2; index <= 5; index++) {
    char golden[64];
    (void)snprintf(golden, sizeof golden, "journal-v1/journal/%010d.data", index);
    copy_golden(golden, strchr(golden, '/') + 1);
  }
}
