package io.ringpipe.sync;

import io.ringpipe.internal.wait.Waiter;
import java.nio.file.Path;
import java.util.concurrent.TimeUnit;
import org.agrona.concurrent.AtomicBuffer;

/**
 * Answers {@link RobustLock}'s calls from an end's {@link LockProtocol} and its way of waiting,
 * which is all that the two locks differ in. It has no state of its own.
 */
interface LockEnd extends RobustLock {
  LockProtocol protocol();

  /** Waits until the lock is acquired, or returns false when the time is up. */
  boolean awaitLock(long start, long timeoutNanos, boolean failIfRemoved)
      throws InterruptedException;

  @Override
  default void lock() {
    if (!protocol().tryAcquireFast()) {
      awaitLockUninterruptibly(true);
    }
  }

  @Override
  default void lockInterruptibly() throws InterruptedException {
    tryLockNanos(Waiter.FOREVER);
  }

  @Override
  default boolean tryLock() {
    LockProtocol protocol = protocol();
    return protocol.tryAcquireFast()
        || protocol.tryAcquireOrRecover(protocol.clock.nanoTime(), true);
  }

  @Override
  default boolean tryLock(long time, TimeUnit unit) throws InterruptedException {
    return tryLockNanos(unit.toNanos(time));
  }

  private boolean tryLockNanos(long timeoutNanos) throws InterruptedException {
    checkInterrupt();
    return tryLock()
        || (timeoutNanos > 0
            && (protocol().spin() || awaitLock(protocol().clock.nanoTime(), timeoutNanos, true)));
  }

  /** Takes the lock again after a wait on a condition, even if the file was removed. */
  default void reacquire(long reentries) {
    if (!protocol().tryAcquireFast()) {
      awaitLockUninterruptibly(false);
    }
    protocol().restoreHolds(reentries);
  }

  private void awaitLockUninterruptibly(boolean failIfRemoved) {
    boolean interrupted = false;
    try {
      for (boolean acquired = protocol().spin(); !acquired; ) {
        try {
          acquired = awaitLock(protocol().clock.nanoTime(), Waiter.FOREVER, failIfRemoved);
        } catch (InterruptedException e) {
          interrupted = true;
        }
      }
    } finally {
      if (interrupted) {
        Thread.currentThread().interrupt();
      }
    }
  }

  @Override
  default void unlock() {
    protocol().unlock();
  }

  @Override
  default boolean isHeldByCurrentThread() {
    return protocol().isHeldByCurrentThread();
  }

  @Override
  default boolean ownerDied() {
    return protocol().ownerDied();
  }

  @Override
  default void markConsistent() {
    protocol().markConsistent();
  }

  @Override
  default AtomicBuffer region() {
    return protocol().region();
  }

  @Override
  default Path path() {
    return protocol().path();
  }

  @Override
  default void close() {
    protocol().close();
  }

  static void checkInterrupt() throws InterruptedException {
    if (Thread.interrupted()) {
      throw new InterruptedException();
    }
  }
}
