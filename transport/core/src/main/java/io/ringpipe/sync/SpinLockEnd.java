package io.ringpipe.sync;

import io.ringpipe.internal.seat.Segment;
import java.util.concurrent.locks.Condition;

/** Waits by spinning and yielding. */
final class SpinLockEnd implements LockEnd {
  private final LockProtocol protocol;

  SpinLockEnd(Segment segment, SyncLayout layout) {
    protocol = new LockProtocol(segment, layout, null);
  }

  @Override
  public LockProtocol protocol() {
    return protocol;
  }

  @Override
  @SuppressWarnings("ThreadPriorityCheck") // An owner on this core runs only if this thread yields.
  public boolean awaitLock(long start, long timeoutNanos, boolean failIfRemoved)
      throws InterruptedException {
    for (long now = start;
        !protocol.tryAcquireOrRecover(now, failIfRemoved) && !protocol.spin();
        now = protocol.clock.nanoTime()) {
      LockEnd.checkInterrupt();
      if (now - start >= timeoutNanos) {
        return false;
      }
      Thread.yield();
    }
    return true;
  }

  @Override
  public Condition newCondition() {
    throw new UnsupportedOperationException(
        path() + " is a spin lock, which has no conditions. Use a SharedMutex.");
  }
}
