package io.ringpipe.heap;

import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.Condition;
import java.util.concurrent.locks.ReentrantLock;
import org.jspecify.annotations.Nullable;

/**
 * The classic blocking queue, for any number of producers and consumers: one mutex, and a condition
 * variable for each side to sleep on. A waiting thread uses no CPU.
 *
 * @param <E> the type of the items
 */
public final class ConditionQueue<E> implements HeapQueue<E> {
  private final ReentrantLock mutex = new ReentrantLock();
  private final Condition notEmpty = mutex.newCondition();
  private final Condition notFull = mutex.newCondition();
  private final HeapQueue<E> storage;

  private ConditionQueue(HeapQueue<E> storage) {
    this.storage = storage;
  }

  /** Creates a queue that grows and shrinks by chunks. */
  public static <E> ConditionQueue<E> unbounded() {
    return new ConditionQueue<>(new PlainQueue<>());
  }

  /** Creates a ring that holds exactly {@code capacity} items, from 1 to 2^30. */
  public static <E> ConditionQueue<E> ring(int capacity) {
    return new ConditionQueue<>(new PlainRing<>(capacity));
  }

  @Override
  public boolean offer(E item) {
    mutex.lock();
    try {
      return addAndSignal(item);
    } finally {
      mutex.unlock();
    }
  }

  @Override
  public boolean offer(E item, long timeout, TimeUnit unit) throws InterruptedException {
    long nanos = unit.toNanos(timeout);
    mutex.lock();
    try {
      while (!addAndSignal(item)) {
        if (nanos <= 0) {
          return false;
        }
        nanos = Waiting.await(notFull, nanos);
      }
      return true;
    } finally {
      mutex.unlock();
    }
  }

  @Override
  public @Nullable E poll() {
    mutex.lock();
    try {
      return removeAndSignal();
    } finally {
      mutex.unlock();
    }
  }

  @Override
  public @Nullable E poll(long timeout, TimeUnit unit) throws InterruptedException {
    long nanos = unit.toNanos(timeout);
    mutex.lock();
    try {
      E item;
      while ((item = removeAndSignal()) == null && nanos > 0) {
        nanos = Waiting.await(notEmpty, nanos);
      }
      return item;
    } finally {
      mutex.unlock();
    }
  }

  private boolean addAndSignal(E item) {
    boolean added = storage.offer(item);
    if (added) {
      notEmpty.signal();
    }
    return added;
  }

  private @Nullable E removeAndSignal() {
    E item = storage.poll();
    if (item != null) {
      notFull.signal();
    }
    return item;
  }
}
