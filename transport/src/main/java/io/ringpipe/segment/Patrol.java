package io.ringpipe.segment;

import static java.util.concurrent.TimeUnit.MICROSECONDS;
import static java.util.concurrent.TimeUnit.MILLISECONDS;

/** Bounds the rate at which a stuck end looks for deaths, since each look costs system calls. */
public final class Patrol {
  public static final long INTERVAL_NANOS = MILLISECONDS.toNanos(20);

  private static final long PATH_CHECK_NANOS = MILLISECONDS.toNanos(1000);
  private static final int CALLS_PER_CLOCK_READ = 16;
  private static final long SPINNING_NANOS = MICROSECONDS.toNanos(4);

  private long lastPatrol = Clock.nanoTime() - INTERVAL_NANOS;
  private long lastClockRead = lastPatrol;
  private long lastPathCheck = lastPatrol;
  private long stuckAt = -1;
  private int callsToSkip;

  /** Tells whether it is time to look. A caller that spins is spared most reads of the clock. */
  public boolean isDue() {
    if (callsToSkip > 0) {
      callsToSkip--;
      return false;
    }
    long now = Clock.nanoTime();
    callsToSkip = now - lastClockRead < SPINNING_NANOS ? CALLS_PER_CLOCK_READ - 1 : 0;
    lastClockRead = now;
    return isDueAt(now);
  }

  /** Like {@link #isDue}, for a caller that has just read the clock. */
  public boolean isDueAt(long now) {
    if (now - lastPatrol < INTERVAL_NANOS) {
      return false;
    }
    lastPatrol = now;
    return true;
  }

  /**
   * Tells whether the current patrol should also check that the file is still there. That is most
   * of an idle patrol's cost, so it is done only without progress, and once a second.
   */
  boolean isPathCheckDue(long progress) {
    boolean stuck = progress == stuckAt;
    stuckAt = progress;
    if (!stuck || lastPatrol - lastPathCheck < PATH_CHECK_NANOS) {
      return false;
    }
    lastPathCheck = lastPatrol;
    return true;
  }

  /** Says that the caller has slept, so its calls are no guide to the time. */
  public void readClockNextTime() {
    callsToSkip = 0;
  }

  /** Makes the next call due. */
  public void makeDue() {
    callsToSkip = 0;
    lastPatrol = Clock.nanoTime() - INTERVAL_NANOS;
  }
}
