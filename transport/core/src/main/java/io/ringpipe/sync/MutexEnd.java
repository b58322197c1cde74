package io.ringpipe.sync;

import static java.util.concurrent.TimeUnit.NANOSECONDS;

import io.ringpipe.internal.file.Settings;
import io.ringpipe.internal.seat.Segment;
import io.ringpipe.internal.wait.Doorbell;
import io.ringpipe.internal.wait.Sleeper;
import java.util.Arrays;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.Condition;
import java.util.concurrent.locks.ReentrantLock;

/**
 * Waits by sleeping on a doorbell. An unlock wakes every sleeper, since one picked alone might be
 * dead or paused. To keep their number small, only one thread of each end sleeps on the doorbell,
 * and the others queue behind it in the JVM.
 */
final class MutexEnd implements RobustMutex, LockEnd {
  private final LockProtocol protocol;
  private final SharedCondition[] conditions;
  private final AtomicInteger nextCondition = new AtomicInteger();
  private final ReentrantLock sleeperLock = new ReentrantLock();
  private final Sleeper sleeper;

  MutexEnd(Segment segment, SyncLayout layout) {
    Doorbell unlocked = new Doorbell(segment.memory(), layout.doorbellOffset);
    Doorbell[] signalled = new Doorbell[layout.conditions()];
    Arrays.setAll(
        signalled, number -> new Doorbell(segment.memory(), layout.conditionOffset(number)));
    protocol = new LockProtocol(segment, layout, unlocked, signalled);
    sleeper = new Sleeper(segment.seats()::hasPortableHolder, unlocked);
    conditions = new SharedCondition[signalled.length];
    for (int number = 0; number < conditions.length; number++) {
      conditions[number] = new SharedCondition(this, signalled[number], segment.seats());
    }
  }

  @Override
  public LockProtocol protocol() {
    return protocol;
  }

  @Override
  public boolean awaitLock(long start, long timeoutNanos, boolean failIfRemoved)
      throws InterruptedException {
    if (!sleeperLock.tryLock(timeoutNanos, NANOSECONDS)) {
      return false;
    }
    try {
      for (long now = protocol.clock.nanoTime();
          !protocol.tryAcquireOrRecover(now, failIfRemoved);
          now = protocol.clock.nanoTime()) {
        LockEnd.checkInterrupt();
        long waited = now - start;
        if (waited >= timeoutNanos) {
          return false;
        }
        sleeper.step(now, waited, timeoutNanos - waited);
      }
      return true;
    } finally {
      sleeperLock.unlock();
    }
  }

  @Override
  public Condition condition(int number) {
    Settings.requireRange("The condition's number", number, 0, conditions.length - 1);
    return conditions[number];
  }

  @Override
  public int conditions() {
    return conditions.length;
  }

  @Override
  public Condition newCondition() {
    return conditions[nextCondition.getAndUpdate(last -> (last + 1) % conditions.length)];
  }
}
