package io.ringpipe.heap;

import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * A first-in, first-out queue of objects between the threads of one JVM. Each implementation says
 * how many threads may write and read it.
 *
 * <p>Null items are refused with a {@link NullPointerException}. What a thread did before adding an
 * item is visible to the thread that takes it, and the queue keeps no reference to a taken item.
 *
 * <p>The waiting methods spin, then yield, then look again after sleeps of up to a millisecond,
 * unless the implementation has a wake-up of its own. They respond to an interrupt only when they
 * have to wait, and leave the queue unchanged when they do.
 *
 * @param <E> the type of the items
 */
public interface HeapQueue<E> {
  /** Adds the item and returns true, or returns false if the queue is full. */
  boolean offer(E item);

  /** Adds the item and returns true, or returns false if the queue stays full for the timeout. */
  default boolean offer(E item, long timeout, TimeUnit unit) throws InterruptedException {
    long nanos = unit.toNanos(timeout);
    for (long attempt = 0; !offer(item); attempt++) {
      if (nanos <= 0) {
        return false;
      }
      nanos = Waiting.backOff(attempt, nanos);
    }
    return true;
  }

  /** Takes the oldest item, or returns null if the queue is empty. */
  @Nullable E poll();

  /** Takes the oldest item, or returns null if the queue stays empty for the timeout. */
  default @Nullable E poll(long timeout, TimeUnit unit) throws InterruptedException {
    long nanos = unit.toNanos(timeout);
    E item = poll();
    for (long attempt = 0; item == null && nanos > 0; attempt++) {
      nanos = Waiting.backOff(attempt, nanos);
      item = poll();
    }
    return item;
  }

  /** Adds the item, waiting for room. */
  default void put(E item) throws InterruptedException {
    boolean added;
    do {
      added = offer(item, Waiting.FOREVER, TimeUnit.NANOSECONDS);
    } while (!added);
  }

  /** Takes the oldest item, waiting for one. */
  default E take() throws InterruptedException {
    E item;
    do {
      item = poll(Waiting.FOREVER, TimeUnit.NANOSECONDS);
    } while (item == null);
    return item;
  }
}
