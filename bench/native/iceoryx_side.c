// iceoryx through its C binding, polled and read in place: its fastest way, with no wait set.
#include <iceoryx_binding_c/log.h>
#include <iceoryx_binding_c/publisher.h>
#include <iceoryx_binding_c/runtime.h>
#include <iceoryx_binding_c/subscriber.h>
#include <signal.h>

#include "side.h"

static iox_pub_t publisher;
static iox_sub_t subscriber;
static const void *held;
static volatile sig_atomic_t stopping;

static void request_stop(int number) {
  (void)number;
  stopping = 1;
}

// A client must take its leave by an ordinary exit, or RouDi aborts and leaves its files behind.
static inline void exit_if_stopping(void) {
  if (stopping) {
    exit(0);  // NOLINT(concurrency-mt-unsafe): no other thread exits.
  }
}

static void transport_open(const struct side *side) {
  static iox_pub_storage_t publisher_storage;
  static iox_sub_storage_t subscriber_storage;
  const char *pair = strrchr(side->folder, '/') + 1;
  char name[64];
  (void)snprintf(name, sizeof name, "ringpipe-bench-%d", (int)getpid());
  (void)signal(SIGTERM, request_stop);
  iox_set_loglevel(Iceoryx_LogLevel_Error);
  iox_runtime_init(name);
  if (side->inbound != NULL) {
    iox_sub_options_t options;
    iox_sub_options_init(&options);
    subscriber = iox_sub_init(&subscriber_storage, "bench", pair, side->inbound, &options);
  }
  if (side->outbound != NULL) {
    iox_pub_options_t options;
    iox_pub_options_init(&options);
    publisher = iox_pub_init(&publisher_storage, "bench", pair, side->outbound, &options);
    while (!iox_pub_has_subscribers(publisher)) {
      exit_if_stopping();
      usleep(1000);
    }
  }
}

// A chunk is given back after the next send, which keeps that work out of the round trip.
static inline void release_held(void) {
  if (held != NULL) {
    iox_sub_release_chunk(subscriber, held);
    held = NULL;
  }
}

static inline void transport_send(const void *message, size_t length) {
  static void *loaned;
  if (loaned != NULL ||
      iox_pub_loan_chunk(publisher, &loaned, (uint32_t)length) == AllocationResult_SUCCESS) {
    memcpy(loaned, message, length);
    iox_pub_publish_chunk(publisher, loaned);
    release_held();
    // Likewise the next chunk is loaned while this one travels.
    if (iox_pub_loan_chunk(publisher, &loaned, (uint32_t)length) == AllocationResult_SUCCESS) {
      return;
    }
  }
  fail("send", "no chunk could be loaned");
}

static inline void transport_receive(void) {
  release_held();
  while (iox_sub_take_chunk(subscriber, &held) != ChunkReceiveResult_SUCCESS) {
    exit_if_stopping();
    relax();
  }
  check_message(held, message_size);
}
