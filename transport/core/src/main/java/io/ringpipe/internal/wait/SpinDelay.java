package io.ringpipe.internal.wait;

import org.agrona.concurrent.NanoClock;

/**
 * A few microseconds in which an end does not touch the cache lines that its peer is working on.
 * Whatever the caller does meanwhile counts, so only one that comes straight back has to spin.
 */
public final class SpinDelay {
  private final NanoClock clock;
  private boolean running;
  private long end;

  public SpinDelay(NanoClock clock) {
    this.clock = clock;
  }

  /** Starts a delay, and returns the time. */
  public long start(long nanos) {
    long now = clock.nanoTime();
    end = now + nanos;
    running = true;
    return now;
  }

  /** Spins for what is left of the delay, if one was started. */
  public void finish() {
    if (running) {
      running = false;
      while (clock.nanoTime() - end < 0) {
        Thread.onSpinWait();
      }
    }
  }
}
