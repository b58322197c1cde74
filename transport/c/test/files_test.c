#include "harness.h"

#include <fcntl.h>
#include <sys/resource.h>
#include <sys/stat.h>

static mode_t mode_of(const char *path) {
  struct stat found;
  CHECK(stat(path, &found) == 0);
  return found.st_mode & 0777;
}

static void has_javas_defaults(void) {
  static const struct {
    ringpipe_kind kind;
    uint64_t capacity, max_message, seats, mode;
  } defaults[] = {{RINGPIPE_PIPE, 4 << 20, 64 << 10, 2, 0},
                  {RINGPIPE_RING, 8 << 20, 1 << 10, 128, 0},
                  {RINGPIPE_BROADCAST, 4 << 20, 64 << 10, 128, 0},
                  {RINGPIPE_BOARD, 1 << 20, 256, 128, 4096},
                  {RINGPIPE_SERVICE, 2 << 20, 16 << 10, 128, 128}};
  for (size_t i = 0; i < sizeof defaults / sizeof defaults[0]; i++) {
    OK(ringpipe_create(defaults[i].kind, "file", NULL));
    EQUAL(defaults[i].capacity, read_word("file", 40));
    EQUAL(defaults[i].seats << 32 | defaults[i].max_message, read_word("file", 48));
    EQUAL(defaults[i].mode, read_word("file", 56) & UINT32_MAX);
    OK(ringpipe_remove("file"));
  }
}

static void keeps_files_private_whatever_the_umask(void) {
  mode_t before = umask(0);
  OK(ringpipe_create(RINGPIPE_PIPE, "a/b/private", NULL));
  CHECK(mode_of("a/b") == 0700 && mode_of("a/b/private") == 0600);
  umask(077);
  char group[16];
  (void)snprintf(group, sizeof group, "%u", getegid());
  OK(ringpipe_create(RINGPIPE_PIPE, "c/shared", OPTIONS(.group = group)));
  CHECK(mode_of("c") == 0770 && mode_of("c/shared") == 0660);
  umask(before);
  EQUAL(RINGPIPE_SETTING_MISMATCH,
        ringpipe_create(RINGPIPE_PIPE, "a/b/private", OPTIONS(.group = group)));
  EQUAL(RINGPIPE_INVALID_ARGUMENT,
        ringpipe_create(RINGPIPE_PIPE, "d", OPTIONS(.group = "no-such-group")));
  CHECK(symlink("a/b/private", "link") == 0);
  EQUAL(RINGPIPE_ACCESS_REFUSED, refusal(ringpipe_open_pipe_reader, "link", NULL));
  open_end(ringpipe_open_pipe_reader, "./link", NULL);
  CHECK(chmod("c/shared", 0666) == 0);
  EQUAL(RINGPIPE_ACCESS_REFUSED, refusal(ringpipe_open_pipe_reader, "c/shared", NULL));
}

static void refuses_bad_names_and_options(void) {
  const char *names[] = {NULL, "", ".hidden", "a\\b", "a\nb"};
  for (size_t i = 0; i < sizeof names / sizeof names[0]; i++) {
    EQUAL(RINGPIPE_INVALID_ARGUMENT, refusal(ringpipe_open_pipe_writer, names[i], NULL));
  }
  const ringpipe_options *bad[] = {&(ringpipe_options){0},
                                   OPTIONS(.flags = 1 << 20),
                                   OPTIONS(.capacity = 127),
                                   OPTIONS(.capacity = UINT64_MAX),
                                   OPTIONS(.capacity = 1000, .max_message_size = 501),
                                   OPTIONS(.seats = 1),
                                   OPTIONS(.seats = 4097),
                                   OPTIONS(.mode = RINGPIPE_BROADCAST_ANY),
                                   OPTIONS(.max_keys = 1),
                                   OPTIONS(.waiting = 3),
                                   OPTIONS(.start = RINGPIPE_START_OLDEST)};
  for (size_t i = 0; i < sizeof bad / sizeof bad[0]; i++) {
    EQUAL(RINGPIPE_INVALID_ARGUMENT, refusal(ringpipe_open_consumer, "ring", bad[i]));
  }
  EQUAL(RINGPIPE_INVALID_ARGUMENT,
        refusal(ringpipe_open_client, "ring", OPTIONS(.max_calls_in_flight = 3)));
  EQUAL(RINGPIPE_NOT_FOUND, ringpipe_remove("ring"));
  OK(ringpipe_create(RINGPIPE_RING, "ring", OPTIONS(SMALL)));
  EQUAL(RINGPIPE_SETTING_MISMATCH, ringpipe_create(RINGPIPE_RING, "ring", OPTIONS(.seats = 3)));
  EQUAL(RINGPIPE_SETTING_MISMATCH,
        ringpipe_create(RINGPIPE_RING, "ring", OPTIONS(.mode = RINGPIPE_RING_IN_ORDER)));
  EQUAL(RINGPIPE_WRONG_KIND, ringpipe_create(RINGPIPE_PIPE, "ring", NULL));
}

static void leaves_foreign_newer_and_damaged_files_alone(void) {
  static const struct {
    size_t offset;
    bool sealed;
    int result;
  } flaws[] = {{0, true, RINGPIPE_NOT_A_CHANNEL}, {8, true, RINGPIPE_UNSUPPORTED},
               {12, true, RINGPIPE_UNSUPPORTED},  {16, true, RINGPIPE_UNSUPPORTED},
               {24, false, RINGPIPE_DAMAGED},     {32, true, RINGPIPE_DAMAGED},
               {42, true, RINGPIPE_DAMAGED},      {56, true, RINGPIPE_DAMAGED}};
  for (size_t i = 0; i < sizeof flaws / sizeof flaws[0]; i++) {
    uint8_t bytes[8192];
    uint8_t after[8192];
    copy_golden("v1/pipe", "pipe");
    size_t length = read_file("pipe", bytes, sizeof bytes);
    bytes[flaws[i].offset] ^= 0x40;
    if (flaws[i].sealed) {
      seal_header(bytes);
    }
    write_file("pipe", bytes, length);
    EQUAL(flaws[i].result, refusal(ringpipe_open_pipe_reader, "pipe", NULL));
    CHECK(read_file("pipe", after, sizeof after) == length && memcmp(bytes, after, length) == 0);
  }
  write_file("empty", "", 0);
  CHECK(mkfifo("fifo", 0600) == 0 && mkdir("folder", 0700) == 0);
  const char *names[] = {"empty", "fifo", "folder"};
  for (size_t i = 0; i < 3; i++) {
    EQUAL(RINGPIPE_NOT_A_CHANNEL, refusal(ringpipe_open_pipe_reader, names[i], NULL));
    EQUAL(RINGPIPE_NOT_A_CHANNEL, ringpipe_remove(names[i]));
  }
  EQUAL(RINGPIPE_NOT_A_CHANNEL, refusal(ringpipe_open_journal_reader, "absent", NULL));
}

static void gives_racing_creators_one_file(void) {
  enum { CHILDREN = 4, ROUNDS = 30 };
  pid_t children[CHILDREN];
  for (size_t i = 0; i < CHILDREN; i++) {
    children[i] = start_child();
    if (children[i] == 0) {
      for (int round = 0; round < ROUNDS; round++) {
        char name[16];
        (void)snprintf(name, sizeof name, "ring-%d", round);
        send_numbers(open_end(ringpipe_open_producer, name, OPTIONS(SMALL)), 1, 1);
      }
      _exit(0);
    }
  }
  for (size_t i = 0; i < CHILDREN; i++) {
    await_success(children[i]);
  }
  for (int round = 0; round < ROUNDS; round++) {
    char name[16];
    (void)snprintf(name, sizeof name, "ring-%d", round);
    ringpipe_end *consumer = open_end(ringpipe_open_consumer, name, NULL);
    for (size_t i = 0; i < CHILDREN; i++) {
      expect_numbers(consumer, 1, 1);
    }
    EQUAL(RINGPIPE_SEAT_UNAVAILABLE, ringpipe_remove(name));
    close_end(consumer);
    OK(ringpipe_remove(name));
  }
}

static pid_t start_child_without_standard_descriptors(void) {
  pid_t child = start_child();
  for (int descriptor = 0; child == 0 && descriptor <= STDERR_FILENO; descriptor++) {
    close(descriptor);
  }
  return child;
}

static void keeps_clear_of_the_standard_descriptors(void) {
  pid_t child = start_child_without_standard_descriptors();
  if (child == 0) {
    open_end(ringpipe_open_pipe_writer, "pipe", OPTIONS(SMALL));
    for (int descriptor = 0; descriptor <= STDERR_FILENO; descriptor++) {
      EQUAL(-1, fcntl(descriptor, F_GETFD));
    }
    _exit(0);
  }
  await_success(child);
}

static void creates_no_file_through_a_standard_descriptor(void) {
  pid_t child = start_child_without_standard_descriptors();
  if (child == 0) {
    CHECK(setrlimit(RLIMIT_NOFILE, &(struct rlimit){3, 3}) == 0);
    EQUAL(RINGPIPE_IO_ERROR, ringpipe_create(RINGPIPE_PIPE, "pipe", OPTIONS(SMALL)));
    _exit(0);
  }
  await_success(child);
  CHECK(access("pipe", F_OK) != 0);
}

int main(void) {
  RUN(has_javas_defaults);
  RUN(keeps_files_private_whatever_the_umask);
  RUN(refuses_bad_names_and_options);
  RUN(leaves_foreign_newer_and_damaged_files_alone);
  RUN(gives_racing_creators_one_file);
  RUN(keeps_clear_of_the_standard_descriptors);
  RUN(creates_no_file_through_a_standard_descriptor);
  return 0;
}
