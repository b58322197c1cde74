package io.ringpipe.internal.journal.storage;

import static java.util.concurrent.TimeUnit.MICROSECONDS;
import static java.util.concurrent.TimeUnit.MILLISECONDS;

import io.ringpipe.internal.seat.Segment;
import java.util.concurrent.locks.LockSupport;

/**
 * Spares appenders doing one slow job side by side. It is no lock: the job must be safe for several
 * at once, because nobody waits long for a holder that may be paused.
 */
public final class AdvisoryLock {
  private static final long NOBODY = 0;
  private static final long PAUSE_NANOS = MICROSECONDS.toNanos(20);
  private static final long PATIENCE_NANOS = MILLISECONDS.toNanos(50);

  /** Bounds the wait by a clock that stands still, too. */
  private static final int MOST_PAUSES = 1000;

  private final Segment segment;
  private final int offset;
  private long waitStart;
  private int pauses;

  AdvisoryLock(Segment segment, int offset) {
    this.segment = segment;
    this.offset = offset;
  }

  /** Starts a wait for the turn. */
  public void begin() {
    pauses = 0;
  }

  /** Takes the turn, or pauses and returns false. The caller then sees whether its job is done. */
  public boolean takeOrPause() {
    long holder = segment.memory().getLongVolatile(offset);
    if (holder == NOBODY || !segment.isAlive(holder) || hasWaitedEnough()) {
      return segment.memory().compareAndSetLong(offset, holder, segment.id());
    }
    LockSupport.parkNanos(PAUSE_NANOS);
    return false;
  }

  private boolean hasWaitedEnough() {
    long now = segment.clock().nanoTime();
    if (pauses++ == 0) {
      waitStart = now;
    }
    return pauses > MOST_PAUSES || now - waitStart > PATIENCE_NANOS;
  }

  public void release() {
    segment.memory().compareAndSetLong(offset, segment.id(), NOBODY);
  }
}
