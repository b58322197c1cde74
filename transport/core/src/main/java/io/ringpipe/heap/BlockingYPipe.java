package io.ringpipe.heap;

import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.Condition;
import java.util.concurrent.locks.ReentrantLock;
import org.jspecify.annotations.Nullable;

/**
 * A {@link YPipe} whose reader sleeps on a condition variable in {@link #take} and the timed {@link
 * #poll(long, TimeUnit) poll}. The mutex is touched only when the reader finds the pipe empty.
 *
 * @param <E> the type of the items
 */
public final class BlockingYPipe<E> extends YPipe<E> {
  private final ReentrantLock mutex = new ReentrantLock();
  private final Condition flushed = mutex.newCondition();

  /** Creates a pipe that grows by 256 items at a time. */
  public BlockingYPipe() {}

  /** Creates a pipe that grows by {@code chunkSize} items, from 1 to 2^30, at a time. */
  public BlockingYPipe(int chunkSize) {
    super(chunkSize);
  }

  /**
   * Makes all complete items visible to the reader, and wakes it if need be.
   *
   * @return false if the reader was asleep; the caller has nothing more to do
   */
  @Override
  public boolean flush() {
    if (super.flush()) {
      return true;
    }
    mutex.lock();
    try {
      flushed.signal();
    } finally {
      mutex.unlock();
    }
    return false;
  }

  @Override
  public @Nullable E poll(long timeout, TimeUnit unit) throws InterruptedException {
    E item = read();
    if (item != null) {
      return item;
    }
    long nanos = unit.toNanos(timeout);
    mutex.lock();
    try {
      // Look again under the mutex: the signal may have come before we held it.
      while ((item = read()) == null && nanos > 0) {
        nanos = Waiting.await(flushed, nanos);
      }
      return item;
    } finally {
      mutex.unlock();
    }
  }
}
