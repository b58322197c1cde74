// One side of a benchmark pair in C: the scoreboard, the checked messages and the four roles.
// A transport includes this file and defines the three functions declared below, so that they are
// inlined into the loops. usage: PROGRAM ROLE SIZE FOLDER CPU [OPTION]
#ifndef RINGPIPE_BENCH_SIDE_H
#define RINGPIPE_BENCH_SIDE_H

#include <fcntl.h>
#include <limits.h>
#include <sched.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <time.h>
#include <unistd.h>

// The layout is described in scoreboard.py.
enum { LINE_WORD = 16, HISTOGRAM_WORD = 32 };
enum { FINE_BUCKETS = 2048, BUCKETS = 4096, FINE_NS = 4, COARSE_NS = 128 };
enum { MAX_SIZE = 4096, ROUND = 256 };

struct side {
  const char *folder;
  const char *option;
  // The names of the channels that this side sends and receives on, or NULL.
  const char *outbound;
  const char *inbound;
  // True for the side that counts and times.
  bool measures;
};

static void transport_open(const struct side *side);
// Both wait until they have succeeded. A receive passes each message to check_message.
static inline void transport_send(const void *message, size_t length);
static inline void transport_receive(void);

static size_t message_size;
static uint64_t received;
static _Atomic uint64_t *scoreboard;

static inline _Noreturn void fail(const char *what, const char *why) {
  (void)fprintf(stderr, "%s: %s\n", what, why);
  _exit(1);
}

static inline void relax(void) {
#if defined(__x86_64__)
  __builtin_ia32_pause();
#elif defined(__aarch64__)
  __asm__ volatile("yield");
#endif
}

static inline void check_message(const void *message, size_t length) {
  uint64_t first;
  uint64_t last;
  if (length != message_size) {
    fail("receive", "a message has the wrong length");
  }
  memcpy(&first, message, sizeof first);
  memcpy(&last, (const char *)message + length - sizeof last, sizeof last);
  if (first != received || last != received) {
    fail("receive", "a message was lost or torn");
  }
  received++;
}

static inline void send_numbered(uint64_t number) {
  static _Alignas(64) char message[MAX_SIZE];
  memcpy(message, &number, sizeof number);
  memcpy(message + message_size - sizeof number, &number, sizeof number);
  transport_send(message, message_size);
}

static inline uint64_t now_ns(void) {
  struct timespec now;
  clock_gettime(CLOCK_MONOTONIC, &now);
  return (uint64_t)now.tv_sec * 1000000000U + (uint64_t)now.tv_nsec;
}

static inline void tally(uint64_t ns) {
  const uint64_t fine_range = (uint64_t)FINE_BUCKETS * FINE_NS;
  uint64_t bucket = ns < fine_range ? ns / FINE_NS : FINE_BUCKETS + (ns - fine_range) / COARSE_NS;
  _Atomic uint64_t *word = &scoreboard[HISTOGRAM_WORD + (bucket < BUCKETS ? bucket : BUCKETS - 1)];
  atomic_store_explicit(word, atomic_load_explicit(word, memory_order_relaxed) + 1,
                        memory_order_relaxed);
}

static _Noreturn void produce(void) {
  for (uint64_t number = 0;; number++) {
    send_numbered(number);
  }
}

static _Noreturn void consume(void) {
  for (;;) {
    for (int i = 0; i < ROUND; i++) {
      transport_receive();
    }
    atomic_store_explicit(scoreboard, received, memory_order_relaxed);
  }
}

static _Noreturn void ping(void) {
  for (;;) {
    uint64_t began = now_ns();
    send_numbered(received);
    transport_receive();
    tally(now_ns() - began);
    atomic_store_explicit(scoreboard, received, memory_order_relaxed);
  }
}

static _Noreturn void echo(void) {
  for (;;) {
    transport_receive();
    send_numbered(received - 1);
  }
}

static void map_scoreboard(const char *folder) {
  char path[PATH_MAX];
  (void)snprintf(path, sizeof path, "%s/scoreboard", folder);
  int file = open(path, O_RDWR | O_CLOEXEC);
  void *mapping = mmap(NULL, sizeof(uint64_t) * (HISTOGRAM_WORD + BUCKETS), PROT_READ | PROT_WRITE,
                       MAP_SHARED, file, 0);
  if (mapping == MAP_FAILED) {
    fail(path, "cannot be mapped");
  }
  scoreboard = mapping;
}

// Threads that the transport starts later share the CPU. A negative number leaves them all free.
static void pin(long cpu) {
  if (cpu >= 0) {
    cpu_set_t cpus;
    CPU_ZERO(&cpus);
    CPU_SET((size_t)cpu, &cpus);
    if (sched_setaffinity(0, sizeof cpus, &cpus) != 0) {
      fail("pin", "the CPU is not available");
    }
  }
}

int main(int argc, char **argv) {
  static const struct {
    const char *name;
    const char *outbound;
    const char *inbound;
    bool measures;
    void (*run)(void);
  } roles[] = {
      {"produce", "forth", NULL, false, produce},
      {"consume", NULL, "forth", true, consume},
      {"ping", "forth", "back", true, ping},
      {"echo", "back", "forth", false, echo},
  };
  if (argc < 5) {
    fail("usage", "PROGRAM ROLE SIZE FOLDER CPU [OPTION]");
  }
  message_size = strtoul(argv[2], NULL, 10);
  if (message_size < 2 * sizeof(uint64_t) || message_size > MAX_SIZE) {
    fail(argv[2], "the size must be from 16 to 4096");
  }
  map_scoreboard(argv[3]);
  pin(strtol(argv[4], NULL, 10));
  for (size_t i = 0; i < sizeof roles / sizeof roles[0]; i++) {
    if (strcmp(argv[1], roles[i].name) == 0) {
      transport_open(&(struct side){argv[3], argc > 5 ? argv[5] : "", roles[i].outbound,
                                    roles[i].inbound, roles[i].measures});
      roles[i].run();
    }
  }
  fail(argv[1], "no such role");
}

#endif
