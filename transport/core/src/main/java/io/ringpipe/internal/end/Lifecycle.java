package io.ringpipe.internal.end;

import io.ringpipe.internal.file.Failures;
import io.ringpipe.internal.os.AsymmetricFence;
import io.ringpipe.internal.seat.Segment;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;

/**
 * Puts an end's teardown off while a call that needs the file is running. The call and the close
 * each set a flag, fence, and read the other's, so at least one of them sees both and tears down.
 *
 * <p>The call's side of that fence is free, and rests on what {@link AsymmetricFence} assumes of
 * HotSpot: that it keeps the opaque store of the busy mark before the volatile load of the flag.
 */
public final class Lifecycle {
  private static final long IDLE = 0;
  private static final VarHandle BUSY;

  static {
    try {
      BUSY = MethodHandles.lookup().findVarHandle(Lifecycle.class, "busyThread", long.class);
    } catch (ReflectiveOperationException e) {
      throw new ExceptionInInitializerError(e);
    }
  }

  private final Segment segment;
  private volatile boolean closed;

  /** The id of the thread whose call is running, or {@link #IDLE}. */
  private long busyThread;

  private boolean tornDown;

  public Lifecycle(Segment segment) {
    this.segment = segment;
    segment.trackCalls(this::isBusyOnThisThread);
    AsymmetricFence.prepare();
  }

  public Segment segment() {
    return segment;
  }

  public boolean isClosed() {
    return closed;
  }

  public void requireOpen() {
    if (closed) {
      throw Failures.closed(segment.path());
    }
  }

  /** Keeps the seat and the mapping until {@link #exit}. For one thread at a time. */
  public void enter() {
    requireIdle();
    markBusy();
    if (closed) {
      throw backOut();
    }
  }

  void requireIdle() {
    if (busyThread != IDLE) {
      throw inUse();
    }
  }

  private void markBusy() {
    BUSY.setOpaque(this, Thread.currentThread().getId());
    AsymmetricFence.light();
  }

  private boolean isBusyOnThisThread() {
    return (long) BUSY.getOpaque(this) == Thread.currentThread().getId();
  }

  private RuntimeException inUse() {
    requireOpen();
    return new IllegalStateException(
        "This end of "
            + segment.path()
            + " is in use, by another thread or by the call that runs this handler.");
  }

  private RuntimeException backOut() {
    exit();
    return Failures.closed(segment.path());
  }

  public void exit() {
    // Release "idle": pairs with the acquire in close, whose teardown must follow the call's work.
    BUSY.setRelease(this, IDLE);
    AsymmetricFence.light();
    if (closed) {
      tearDown();
    }
  }

  /** Runs {@code wakeSleepers} while the file is still mapped, and tears down unless it is busy. */
  public synchronized void close(Runnable wakeSleepers) {
    if (tornDown) {
      return;
    }
    closed = true;
    try {
      wakeSleepers.run();
    } finally {
      AsymmetricFence.heavy();
      // Acquire "idle": pairs with the release in exit.
      if ((long) BUSY.getAcquire(this) == IDLE) {
        tearDown();
      }
    }
  }

  private synchronized void tearDown() {
    if (!tornDown) {
      tornDown = true;
      segment.close();
    }
  }
}
