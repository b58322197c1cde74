package io.ringpipe.heap;

import java.util.concurrent.locks.ReentrantLock;
import org.jspecify.annotations.Nullable;

/**
 * A queue or a ring under one mutex, for any number of producers and consumers. Nothing wakes a
 * thread that waits for an item or for room; {@link ConditionQueue} does.
 *
 * @param <E> the type of the items
 */
public final class MutexQueue<E> implements HeapQueue<E> {
  private final ReentrantLock mutex = new ReentrantLock();
  private final HeapQueue<E> storage;

  private MutexQueue(HeapQueue<E> storage) {
    this.storage = storage;
  }

  /** Creates a queue that grows and shrinks by chunks. */
  public static <E> MutexQueue<E> unbounded() {
    return new MutexQueue<>(new PlainQueue<>());
  }

  /** Creates a ring that holds exactly {@code capacity} items, from 1 to 2^30. */
  public static <E> MutexQueue<E> ring(int capacity) {
    return new MutexQueue<>(new PlainRing<>(capacity));
  }

  @Override
  public boolean offer(E item) {
    mutex.lock();
    try {
      return storage.offer(item);
    } finally {
      mutex.unlock();
    }
  }

  @Override
  public @Nullable E poll() {
    mutex.lock();
    try {
      return storage.poll();
    } finally {
      mutex.unlock();
    }
  }
}
