package io.ringpipe.sync;

import io.ringpipe.EndClosedException;
import java.nio.file.Path;

/**
 * An open {@link SharedCounter}, safe from any thread. Each operation is one atomic access with the
 * ordering of a volatile field, so no death or pause can harm it. The value wraps as a {@code long}
 * does. Not for users to implement: later releases may add methods.
 */
public interface AtomicCounter extends AutoCloseable {
  /** Returns the counter's file. */
  Path path();

  /** Returns the value. */
  long get();

  /** Adds, and returns the value from before. */
  long getAndAdd(long delta);

  /** Adds, and returns the result. */
  default long addAndGet(long delta) {
    return getAndAdd(delta) + delta;
  }

  /** Stores the value if the counter holds the expected one, and tells whether it did. */
  boolean compareAndSet(long expected, long value);

  /** Stores the value, and returns the one that it replaced. */
  long getAndSet(long value);

  /**
   * Gives up the seat and the memory. Later calls throw {@link EndClosedException}. So may one that
   * races with this, and it then may or may not have taken effect.
   */
  @Override
  void close();
}
