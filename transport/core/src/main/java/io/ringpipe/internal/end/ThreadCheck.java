package io.ringpipe.internal.end;

import io.ringpipe.internal.wait.Waiter;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;

/** Catches two threads inside one end at once. It does nothing unless assertions are on. */
public final class ThreadCheck {
  /** Hot paths test this themselves, which spares them loading the object. */
  static final boolean ENABLED = ThreadCheck.class.desiredAssertionStatus();

  private final AtomicReference<@Nullable Thread> owner = new AtomicReference<>();
  private int depth;

  public void enter() {
    if (ENABLED) {
      Thread current = Thread.currentThread();
      Thread other = owner.compareAndExchange(null, current);
      if (other != null && !other.equals(current)) {
        throw new AssertionError(
            "An end belongs to one thread at a time, but "
                + current.getName()
                + " called it while "
                + other.getName()
                + " was inside.");
      }
      depth++;
    }
  }

  public void exit() {
    if (ENABLED && --depth == 0) {
      owner.set(null);
    }
  }

  /** Pauses a blocking call, during which the end is still in use. */
  boolean pause(Waiter waiter) throws InterruptedException {
    enter();
    try {
      return waiter.pause();
    } finally {
      exit();
    }
  }
}
