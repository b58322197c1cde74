package io.ringpipe.internal.ring.storage;

import static java.util.concurrent.TimeUnit.MICROSECONDS;

import org.agrona.concurrent.NanoClock;

/**
 * Chooses how many slots a consumer may take at once. Long runs make quick messages cheap, but slow
 * jobs in a long run would wait for one worker while others stand idle. So the limit follows the
 * time that the last runs took.
 */
final class RunSizer {
  private static final long TARGET_RUN_NANOS = MICROSECONDS.toNanos(100);
  private static final int UNTIMED_RUNS = 7;
  private static final int SHORTEST_RUN_ALWAYS_TIMED = 64;

  /**
   * From this limit on, messages count as quick, so that two reads of the clock would add
   * noticeably to a run's cost.
   */
  private static final int QUICK_LIMIT = 16;

  private final NanoClock clock;
  private int limit = 1;
  private int runsUntilTiming;
  private int timedLength;
  private long startedAt;

  RunSizer(NanoClock clock) {
    this.clock = clock;
  }

  int limit() {
    return limit;
  }

  /** Returns how many messages may pass without this knowing. The run after them is timed. */
  int allowUntimed() {
    runsUntilTiming = 0;
    return limit >= QUICK_LIMIT ? limit : 0;
  }

  /**
   * Notes a new run. Most short runs of quick messages are not timed. None of them is while the
   * consumer keeps finding the ring empty.
   */
  void begin(int length, boolean afterWaiting) {
    if (afterWaiting && (length == 1 || limit >= QUICK_LIMIT)) {
      runsUntilTiming = limit >= QUICK_LIMIT ? UNTIMED_RUNS : 1;
    }
    if (runsUntilTiming-- <= 0 || length >= SHORTEST_RUN_ALWAYS_TIMED) {
      timedLength = length;
      startedAt = clock.nanoTime();
    }
  }

  /** Notes that the run's last message was handled, and tells whether that run was timed. */
  boolean end() {
    if (timedLength == 0) {
      return false;
    }
    long affordable = TARGET_RUN_NANOS * timedLength / Math.max(1, clock.nanoTime() - startedAt);
    limit = (int) Math.max(1, Math.min(affordable, Math.min(2L * limit, Run.MAX_LENGTH)));
    runsUntilTiming = limit >= QUICK_LIMIT ? UNTIMED_RUNS : 0;
    timedLength = 0;
    return true;
  }
}
