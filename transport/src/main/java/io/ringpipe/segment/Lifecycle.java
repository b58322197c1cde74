package io.ringpipe.segment;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;

/**
 * Puts an end's teardown off while a call that needs the file is running. Entering and closing each
 * change and read one word atomically, so exactly one of them tears down.
 */
public final class Lifecycle {
  private static final int BUSY = 1;
  private static final int CLOSED = 2;
  private static final VarHandle STATE;

  static {
    try {
      STATE = MethodHandles.lookup().findVarHandle(Lifecycle.class, "state", int.class);
    } catch (ReflectiveOperationException e) {
      throw new ExceptionInInitializerError(e);
    }
  }

  private final Segment segment;
  private volatile int state;

  public Lifecycle(Segment segment) {
    this.segment = segment;
  }

  public boolean isClosed() {
    return state >= CLOSED;
  }

  public void requireOpen() {
    if (isClosed()) {
      throw Failures.closed(segment.path());
    }
  }

  /** Keeps the seat and the mapping until {@link #exit}. */
  public void enter() {
    if (!STATE.compareAndSet(this, 0, BUSY)) {
      requireOpen();
      throw new IllegalStateException(
          "This end of "
              + segment.path()
              + " is in use, by another thread or by the call that runs this handler.");
    }
  }

  public void exit() {
    if (!STATE.compareAndSet(this, BUSY, 0)) {
      segment.close();
    }
  }

  /** Closes once, running {@code wakeSleepers} while the file is still mapped if it can. */
  public void close(Runnable wakeSleepers) {
    int previous = (int) STATE.getAndBitwiseOr(this, CLOSED);
    if (previous >= CLOSED) {
      return;
    }
    try {
      wakeSleepers.run();
    } finally {
      if (previous != BUSY) {
        segment.close();
      }
    }
  }
}
