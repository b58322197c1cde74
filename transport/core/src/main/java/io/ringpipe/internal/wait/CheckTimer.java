package io.ringpipe.internal.wait;

import static java.util.concurrent.TimeUnit.MICROSECONDS;
import static java.util.concurrent.TimeUnit.MILLISECONDS;

import org.agrona.concurrent.NanoClock;

/** Bounds the rate at which a stuck end checks for deaths, since each check costs system calls. */
public final class CheckTimer {
  public static final long INTERVAL_NANOS = MILLISECONDS.toNanos(20);

  private static final int CALLS_PER_CLOCK_READ = 16;
  private static final long SPINNING_NANOS = MICROSECONDS.toNanos(4);

  private final NanoClock clock;
  private long lastCheck;
  private long lastClockRead;
  private int callsToSkip;
  private boolean spinning;
  private boolean wasSoon;

  public CheckTimer(NanoClock clock) {
    this.clock = clock;
    makeDue();
    lastClockRead = lastCheck;
  }

  /**
   * Tells whether it is time to check. For a caller that spins, most calls skip reading the clock.
   */
  public boolean isDue() {
    if (callsToSkip > 0) {
      callsToSkip--;
      return false;
    }
    long now = clock.nanoTime();
    boolean isSoon = now - lastClockRead < SPINNING_NANOS;
    // One gap may only be an interrupt.
    spinning = isSoon || wasSoon;
    wasSoon = isSoon;
    callsToSkip = isSoon ? CALLS_PER_CLOCK_READ - 1 : 0;
    lastClockRead = now;
    return isDueAt(now);
  }

  /** Like {@link #isDue}, for a caller that has just read the clock. */
  public boolean isDueAt(long now) {
    if (now - lastCheck < INTERVAL_NANOS) {
      return false;
    }
    lastCheck = now;
    return true;
  }

  /** Tells whether the last calls of {@link #isDue} came within microseconds of each other. */
  public boolean isSpinning() {
    return spinning;
  }

  /** Returns the time that {@link #isDue} read last. */
  public long lastClockRead() {
    return lastClockRead;
  }

  /** Returns when a check was last due. */
  public long lastCheck() {
    return lastCheck;
  }

  /**
   * Says that the caller has slept, so the number of its calls says nothing about how much time has
   * passed.
   */
  public void readClockNextTime() {
    callsToSkip = 0;
    spinning = false;
    wasSoon = false;
  }

  /** Makes the next call due. */
  public void makeDue() {
    callsToSkip = 0;
    lastCheck = clock.nanoTime() - INTERVAL_NANOS;
  }
}
