package io.ringpipe.heap;

import java.util.concurrent.locks.Condition;
import java.util.concurrent.locks.LockSupport;

/** One step of a wait. Each method takes the nanoseconds left and returns what is left after it. */
final class Waiting {
  /** A wait of this length never reads the clock. */
  static final long FOREVER = Long.MAX_VALUE;

  private static final int SPINS = 64;
  private static final int YIELDS = 64;
  private static final long PARK_STEP_NANOS = 10_000;
  private static final long MAX_PARK_NANOS = 1_000_000;

  private Waiting() {}

  /** Pauses for longer the more attempts have failed. */
  static long backOff(long attempt, long nanosLeft) throws InterruptedException {
    if (Thread.interrupted()) {
      throw new InterruptedException();
    }
    if (attempt < SPINS) {
      Thread.onSpinWait(); // Too short to be worth timing.
      return nanosLeft;
    }
    long start = nanosLeft == FOREVER ? 0 : System.nanoTime();
    if (attempt < SPINS + YIELDS) {
      yieldCore();
    } else {
      long parks = attempt - SPINS - YIELDS + 1;
      LockSupport.parkNanos(Math.min(nanosLeft, Math.min(parks * PARK_STEP_NANOS, MAX_PARK_NANOS)));
    }
    return nanosLeft == FOREVER ? FOREVER : nanosLeft - (System.nanoTime() - start);
  }

  /** Sleeps on a condition whose lock the caller holds. */
  @SuppressWarnings("WaitNotInLoop") // The callers loop.
  static long await(Condition condition, long nanosLeft) throws InterruptedException {
    if (nanosLeft != FOREVER) {
      return condition.awaitNanos(nanosLeft);
    }
    condition.await();
    return FOREVER;
  }

  /** Lets the thread that is being waited for run, in case it was preempted. */
  @SuppressWarnings("ThreadPriorityCheck") // Only speed depends on the scheduler taking the hint.
  static void yieldCore() {
    Thread.yield();
  }
}
