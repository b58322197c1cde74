package io.ringpipe.sync;

import io.ringpipe.internal.end.Lifecycle;
import io.ringpipe.internal.memory.Memory;
import io.ringpipe.internal.seat.Role;
import io.ringpipe.internal.seat.Segment;
import io.ringpipe.internal.wait.Doorbell;
import java.lang.invoke.VarHandle;
import java.nio.file.Path;
import org.agrona.concurrent.AtomicBuffer;
import org.agrona.concurrent.NanoClock;
import org.agrona.concurrent.UnsafeBuffer;
import org.jspecify.annotations.Nullable;

/**
 * Acquires and releases a mutex or spin lock for one end. It never blocks: see {@link LockEnd}.
 *
 * <p>The owner word holds an end's id, so the CAS that takes the lock also records whose death
 * frees it. The same CAS takes it from a dead owner. Which thread of that end holds it is known
 * only in its process. The dirty word reports a death: an owner sets it on entry and clears it on
 * exit, unless it found it set and has not called {@link #markConsistent}.
 *
 * <p>A thread that closes the end marks it closed and then reads the owner word. A thread that
 * takes or frees the word then reads that mark. Both fence in between, so the file is never
 * unmapped while this end owns the lock, and is always unmapped once a closed end has released it.
 */
final class LockProtocol {
  private static final long FREE = 0;
  private static final int LONGEST_BACKOFF_SPINS = 64;

  final Lifecycle lifecycle;
  final OwnerMonitor monitor;
  final NanoClock clock;

  private final Memory memory;
  private final Path path;
  private final long id;
  private final int ownerOffset;
  private final int dirtyOffset;
  private final AtomicBuffer region;
  private final @Nullable Doorbell unlocked;
  private final Doorbell[] conditions;

  // Guarded by the lock itself. Another thread may read a stale "holder", but never itself.
  private @Nullable Thread holder;
  private long reentries;
  private boolean ownerDied;

  /**
   * Takes a seat.
   *
   * @param unlocked is rung at each release, or is null if waiters never sleep
   * @param conditions are rung when an owner is gone without unlocking, since it may owe a signal
   */
  LockProtocol(
      Segment segment, SyncLayout layout, @Nullable Doorbell unlocked, Doorbell... conditions) {
    segment.seats().takeAny(0, Role.USER);
    this.unlocked = unlocked;
    this.conditions = conditions;
    memory = segment.memory();
    clock = segment.clock();
    path = segment.path();
    id = segment.id();
    ownerOffset = layout.wordOffset;
    dirtyOffset = layout.dirtyOffset;
    region = new UnsafeBuffer(memory.buffer(), layout.regionOffset, layout.regionLength());
    lifecycle = new Lifecycle(segment);
    monitor = new OwnerMonitor(segment, lifecycle, ownerOffset);
    // Marked busy from the start, so that close() never unmaps it; finishClosing() does.
    lifecycle.enter();
  }

  /** The fast path: enters again if this thread is the owner, and otherwise tries one CAS. */
  boolean tryAcquireFast() {
    lifecycle.requireOpen();
    if (isHeldByCurrentThread()) {
      reentries++;
      return true;
    }
    return takeFrom(FREE);
  }

  /** Spins briefly with exponential backoff, since each read takes the owner's cache line. */
  boolean spin() {
    for (int spins = 1; spins <= LONGEST_BACKOFF_SPINS; spins *= 2) {
      for (int spin = 0; spin < spins; spin++) {
        Thread.onSpinWait();
      }
      if (takeIfFree()) {
        return true;
      }
    }
    return false;
  }

  /** Takes the lock if it is free or its owner is dead. */
  boolean tryAcquireOrRecover(long now, boolean failIfRemoved) {
    lifecycle.requireOpen();
    if (takeIfFree()) {
      return true;
    }
    long dead = monitor.deadOwner(now);
    if (dead != FREE && takeFrom(dead)) {
      wakeConditions();
      return true;
    }
    if (failIfRemoved) {
      monitor.requireNotRemoved();
    }
    return false;
  }

  private boolean takeIfFree() {
    return memory.getLongAcquire(ownerOffset) == FREE && takeFrom(FREE);
  }

  private boolean takeFrom(long previousOwner) {
    // Acquire "region": pairs with the release in clearOwner.
    if (!memory.compareAndSetLong(ownerOffset, previousOwner, id)) {
      return false;
    }
    if (lifecycle.isClosed()) {
      backOut();
    }
    holder = Thread.currentThread();
    // Acquire "clean": pairs with the release in release.
    ownerDied = memory.getLongAcquire(dirtyOffset) != 0;
    memory.putLong(dirtyOffset, 1);
    // The dirty word must be set before any store to the region, or a death could go unreported.
    VarHandle.storeStoreFence();
    return true;
  }

  /** Releases a lock that was taken while the end was being closed, and throws. */
  private void backOut() {
    // If it was taken from a dead owner, nobody else will wake the conditions' waiters.
    wakeConditions();
    // A CAS, because this end may already count as dead, and another may have taken the lock.
    memory.compareAndSetLong(ownerOffset, id, FREE);
    wakeContenders();
    finishClosing();
    lifecycle.requireOpen();
  }

  void unlock() {
    requireHeld();
    if (reentries > 0) {
      reentries--;
    } else {
      release();
    }
  }

  private void release() {
    if (!ownerDied) {
      // Release "clean": after every store to the region. Pairs with the acquire in takeFrom.
      memory.putLongRelease(dirtyOffset, 0);
    }
    clearOwner();
  }

  private void clearOwner() {
    holder = null;
    // Release "region": pairs with the CAS in takeFrom.
    memory.putLongRelease(ownerOffset, FREE);
    memory.fullFence();
    wakeContenders();
    if (lifecycle.isClosed()) {
      finishClosing();
    }
  }

  /** Releases every hold before a wait on a condition, and returns the count of reentries. */
  long suspend() {
    long suspended = reentries;
    reentries = 0;
    release();
    return suspended;
  }

  /** Restores the hold count, once the lock has been taken again after {@link #suspend}. */
  void restoreHolds(long suspended) {
    reentries = suspended;
  }

  boolean isHeldByCurrentThread() {
    return holder == Thread.currentThread();
  }

  void requireHeld() {
    if (!isHeldByCurrentThread()) {
      lifecycle.requireOpen();
      throw new IllegalMonitorStateException(
          "Thread \""
              + Thread.currentThread().getName()
              + "\" does not hold "
              + path
              + " through this end. Lock it first.");
    }
  }

  boolean ownerDied() {
    requireHeld();
    return ownerDied;
  }

  void markConsistent() {
    requireHeld();
    ownerDied = false;
  }

  AtomicBuffer region() {
    if (!isHeldByCurrentThread()) {
      lifecycle.requireOpen();
    }
    return region;
  }

  Path path() {
    return path;
  }

  synchronized void close() {
    lifecycle.close(
        () -> {
          wakeContenders();
          wakeConditions();
        });
    if (isHeldByCurrentThread() || isHeldByEndedThread()) {
      // The dirty word stays set, as after a death.
      wakeConditions();
      clearOwner();
    }
    finishClosing();
  }

  private boolean isHeldByEndedThread() {
    Thread seen = holder;
    // The thread's stores are visible only after isAlive returns false, so read holder again.
    return seen != null && !seen.isAlive() && seen == holder;
  }

  private synchronized void finishClosing() {
    if (memory.getLongVolatile(ownerOffset) != id) {
      lifecycle.exit();
    }
  }

  private void wakeContenders() {
    if (unlocked != null) {
      unlocked.ring();
    }
  }

  private void wakeConditions() {
    for (Doorbell condition : conditions) {
      condition.ring();
    }
  }
}
