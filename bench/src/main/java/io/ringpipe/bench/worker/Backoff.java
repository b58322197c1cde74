package io.ringpipe.bench.worker;

/** What a worker does when it cannot go on: the same for every lane. */
record Backoff(boolean yielding) {
  @SuppressWarnings("ThreadPriorityCheck") // With too few cores the peer needs this one.
  void idle() {
    if (yielding) {
      Thread.yield();
    } else {
      Thread.onSpinWait();
    }
  }
}
