package io.ringpipe.heap;

import java.util.concurrent.atomic.AtomicIntegerArray;

/** Treiber's lock-free stack, holding the indexes of a pool's unused nodes. */
final class FreeList {
  private final AtomicIntegerArray below;
  private final PaddedLong top = new PaddedLong(Tagged.initial(0));

  /** Creates a list that holds every index from 0 to {@code size - 1}. */
  FreeList(int size) {
    below = new AtomicIntegerArray(size);
    for (int node = 0; node < size; node++) {
      below.setPlain(node, node + 1 < size ? node + 1 : Tagged.NONE);
    }
  }

  /** Returns an unused node, or {@link Tagged#NONE}. */
  int pop() {
    while (true) {
      long seen = top.get();
      int node = Tagged.index(seen);
      if (node == Tagged.NONE || top.compareAndSet(seen, Tagged.next(seen, below.getPlain(node)))) {
        return node;
      }
    }
  }

  void push(int node) {
    long seen;
    do {
      seen = top.get();
      below.setPlain(node, Tagged.index(seen));
      // Releases the node and its link to the read of top in pop.
    } while (!top.compareAndSet(seen, Tagged.next(seen, node)));
  }
}
