// Ringpipe's C library on pipes with the default settings, polled as the Java side polls.
#include <ringpipe.h>

#include "side.h"

static ringpipe_end *writer;
static ringpipe_end *reader;

static inline void require(int result, const char *what) {
  if (result != RINGPIPE_OK) {
    fail(what, ringpipe_error_message());
  }
}

static void transport_open(const struct side *side) {
  char path[PATH_MAX];
  if (side->outbound != NULL) {
    (void)snprintf(path, sizeof path, "%s/%s", side->folder, side->outbound);
    require(ringpipe_open_pipe_writer(path, NULL, &writer), "open");
  }
  if (side->inbound != NULL) {
    (void)snprintf(path, sizeof path, "%s/%s", side->folder, side->inbound);
    require(ringpipe_open_pipe_reader(path, NULL, &reader), "open");
  }
}

static inline void transport_send(const void *message, size_t length) {
  int result;
  while ((result = ringpipe_send(writer, message, length, 0)) == RINGPIPE_TIMEOUT) {
    relax();
  }
  require(result, "send");
}

static inline void transport_receive(void) {
  ringpipe_message message;
  int result;
  while ((result = ringpipe_peek(reader, 0, &message)) == RINGPIPE_TIMEOUT) {
    relax();
  }
  require(result, "peek");
  check_message(message.data, message.length);
  require(ringpipe_consume(reader), "consume");
}
