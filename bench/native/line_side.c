// No transport: one cache line there and back, which shows how far apart the two cores are.
#include "side.h"

static _Atomic uint64_t *line;
static uint64_t turn;

static void transport_open(const struct side *side) {
  // This word has a cache line to itself, and so has its neighbour, which a CPU may fetch with it.
  line = &scoreboard[LINE_WORD];
  turn = side->measures ? 0 : 1;
}

static inline void transport_send(const void *message, size_t length) {
  (void)message;
  (void)length;
  atomic_store_explicit(line, turn + 1, memory_order_relaxed);
  turn += 2;
}

static inline void transport_receive(void) {
  while (atomic_load_explicit(line, memory_order_relaxed) != turn) {
  }
  received++;
}
