package io.ringpipe.internal.wait;

import static java.util.concurrent.TimeUnit.MICROSECONDS;

/**
 * Learns from an end's recent waits whether spinning pays. Under dense traffic nearly every wait
 * ends within the spin, which saves a wake-up. Under a trickle most do not, and the spin is CPU
 * time lost, so the end sleeps at once and only now and then tries spinning again.
 */
final class SpinPolicy {
  /** Every wait spins this long, which covers a round trip to a peer that is awake. */
  static final long SHORT_SPIN_NANOS = 500;

  /** Longer than a sleeping peer takes to wake, or two ends would keep each other asleep. */
  static final long LONG_SPIN_NANOS = MICROSECONDS.toNanos(50);

  /** A yield that takes this long has run another thread. */
  private static final long CONTENDED_YIELD_NANOS = MICROSECONDS.toNanos(3);

  private static final int MAX_CREDIT = 16;
  private static final int COST_OF_FAILED_SPIN = 4;
  private static final int MAX_WAITS_BETWEEN_TRIALS = 128;
  private static final int QUIET_YIELDS_BEFORE_STOPPING = 16;

  private int credit = MAX_CREDIT;
  private int waitsBetweenTrials = 1;
  private int waitsUntilTrial;
  private int yieldsLeft;
  private boolean spinning;

  /** Decides for a wait that has outlasted the short spin. */
  void beginLongWait() {
    // A spin that was never called off ended with work.
    if (spinning && ++credit >= MAX_CREDIT) {
      credit = MAX_CREDIT;
      waitsBetweenTrials = 1;
    }
    spinning = credit > 0 || --waitsUntilTrial <= 0;
  }

  /** Tells whether a wait of this length so far should spin on. */
  boolean keepsSpinning(long waitedNanos) {
    if (spinning && waitedNanos >= LONG_SPIN_NANOS) {
      spinning = false;
      // The peer may have been waiting for this very core.
      yieldsLeft = QUIET_YIELDS_BEFORE_STOPPING;
      credit = Math.max(0, credit - COST_OF_FAILED_SPIN);
      if (credit == 0) {
        waitsBetweenTrials = Math.min(MAX_WAITS_BETWEEN_TRIALS, 2 * waitsBetweenTrials);
        waitsUntilTrial = waitsBetweenTrials;
      }
    }
    return spinning;
  }

  /**
   * Tells whether to spin by yielding. A yield delays a message by a system call, so an end yields
   * only while other threads seem to want its core.
   */
  boolean yields() {
    return yieldsLeft > 0;
  }

  void yielded(long tookNanos) {
    yieldsLeft = tookNanos >= CONTENDED_YIELD_NANOS ? QUIET_YIELDS_BEFORE_STOPPING : yieldsLeft - 1;
  }
}
