// ZeroMQ over ipc, on one PAIR socket. With the option "spin" a receive never blocks.
#include <errno.h>
#include <zmq.h>

#include "side.h"

static void *pair;
static int receive_flags;

static void transport_open(const struct side *side) {
  char address[PATH_MAX];
  (void)snprintf(address, sizeof address, "ipc://%s/socket", side->folder);
  receive_flags = strcmp(side->option, "spin") == 0 ? ZMQ_DONTWAIT : 0;
  pair = zmq_socket(zmq_ctx_new(), ZMQ_PAIR);
  if (pair == NULL || (side->measures ? zmq_bind : zmq_connect)(pair, address) != 0) {
    fail(address, zmq_strerror(errno));
  }
}

static inline void transport_send(const void *message, size_t length) {
  while (zmq_send(pair, message, length, 0) < 0) {
    if (errno != EINTR) {
      fail("send", zmq_strerror(errno));
    }
  }
}

static inline void transport_receive(void) {
  static char message[MAX_SIZE];
  int length;
  while ((length = zmq_recv(pair, message, sizeof message, receive_flags)) < 0) {
    if (errno != EINTR && errno != EAGAIN) {
      fail("receive", zmq_strerror(errno));
    }
    // The I/O thread may need this core to deliver the message.
    sched_yield();
  }
  check_message(message, (size_t)length);
}
