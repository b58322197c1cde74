package io.ringpipe.bench.locks;

import java.util.Arrays;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReentrantLock;

/** Times a lock and unlock that meet nobody, for a shared lock and a ReentrantLock by turns. */
@SuppressWarnings("LockNotBeforeTry") // Nothing runs under the locks.
final class Uncontended {
  private static final int PAIRS = 10_000;
  private static final int TURNS = 201;

  private final Lock shared;
  private final Lock reentrant = new ReentrantLock();

  Uncontended(Lock shared) {
    this.shared = shared;
  }

  /** Returns the nanoseconds that a pair takes with the shared lock, and with the other. */
  double[] measure() {
    long[] sharedNanos = new long[TURNS];
    long[] reentrantNanos = new long[TURNS];
    for (int turn = 0; turn < TURNS; turn++) {
      long start = System.nanoTime();
      useShared();
      long between = System.nanoTime();
      useReentrant();
      sharedNanos[turn] = between - start;
      reentrantNanos[turn] = System.nanoTime() - between;
    }
    return new double[] {medianPerPair(sharedNanos), medianPerPair(reentrantNanos)};
  }

  private static double medianPerPair(long[] nanos) {
    Arrays.sort(nanos);
    return (double) nanos[TURNS / 2] / PAIRS;
  }

  // Two loops, so that each has call sites that see one class.
  private void useShared() {
    for (int i = 0; i < PAIRS; i++) {
      shared.lock();
      shared.unlock();
    }
  }

  private void useReentrant() {
    for (int i = 0; i < PAIRS; i++) {
      reentrant.lock();
      reentrant.unlock();
    }
  }
}
