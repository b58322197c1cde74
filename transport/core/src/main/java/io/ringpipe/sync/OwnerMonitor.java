package io.ringpipe.sync;

import io.ringpipe.internal.end.Lifecycle;
import io.ringpipe.internal.seat.Segment;
import io.ringpipe.internal.wait.CheckTimer;

/**
 * Asks the kernel whether the lock's owner is dead and whether the file was removed. All waiting
 * threads of an end share the answers, which bounds the rate of system calls.
 */
final class OwnerMonitor {
  private final Segment segment;
  private final Lifecycle lifecycle;
  private final int ownerOffset;
  private volatile long lastCheckNanos;
  private volatile long deadId;
  private volatile boolean removed;

  OwnerMonitor(Segment segment, Lifecycle lifecycle, int ownerOffset) {
    this.segment = segment;
    this.lifecycle = lifecycle;
    this.ownerOffset = ownerOffset;
    lastCheckNanos = segment.clock().nanoTime() - CheckTimer.INTERVAL_NANOS;
  }

  /** Returns the owner's id if it is proven dead, or else 0. */
  long deadOwner(long now) {
    long owner = segment.memory().getLongAcquire(ownerOffset);
    // Two threads may both find it due, which costs only a second check.
    if (now - lastCheckNanos >= CheckTimer.INTERVAL_NANOS) {
      lastCheckNanos = now;
      check(owner);
    }
    return owner == deadId ? owner : 0;
  }

  private void check(long owner) {
    long lastId = segment.lastIdDrawn();
    lifecycle.requireOpen();
    if (owner < 0 || owner > lastId) {
      throw segment.damaged("its owner is " + owner + ", where 0 to " + lastId + " was expected");
    }
    if (owner != 0 && !segment.isAlive(owner)) {
      segment.seats().noteGone(owner);
      deadId = owner;
    }
    removed = !segment.file().isStillAtPath();
  }

  boolean sawRemoval() {
    return removed;
  }

  void requireNotRemoved() {
    if (removed) {
      segment.file().requireStillAtPath();
    }
  }
}
