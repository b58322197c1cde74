package io.ringpipe.heap;

import org.jspecify.annotations.Nullable;

/**
 * A ring under one CAS flag used as a spin lock, for any number of producers and consumers. It
 * never sleeps on the lock: a thread that finds the flag raised spins briefly and then yields.
 *
 * @param <E> the type of the items
 */
public final class SpinRing<E> implements HeapQueue<E> {
  private static final long FREE = 0;
  private static final long HELD = 1;
  private static final int SPINS_PER_YIELD = 32;

  private final PaddedLong flag = new PaddedLong(FREE);
  private final PlainRing<E> ring;

  /** Creates a ring that holds exactly {@code capacity} items, from 1 to 2^30. */
  public SpinRing(int capacity) {
    ring = new PlainRing<>(capacity);
  }

  @Override
  public boolean offer(E item) {
    lock();
    try {
      return ring.offer(item);
    } finally {
      unlock();
    }
  }

  @Override
  public @Nullable E poll() {
    lock();
    try {
      return ring.poll();
    } finally {
      unlock();
    }
  }

  private void lock() {
    // Reading first keeps the waiters from taking the cache line away from the owner.
    for (int spins = 1; flag.get() != FREE || !flag.compareAndSet(FREE, HELD); spins++) {
      if (spins % SPINS_PER_YIELD == 0) {
        Waiting.yieldCore();
      } else {
        Thread.onSpinWait();
      }
    }
  }

  private void unlock() {
    // Releases the ring to the next owner's CAS in lock.
    flag.setRelease(FREE);
  }
}
