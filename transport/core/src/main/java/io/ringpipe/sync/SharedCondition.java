package io.ringpipe.sync;

import io.ringpipe.internal.seat.Seats;
import io.ringpipe.internal.wait.Doorbell;
import io.ringpipe.internal.wait.Sleeper;
import io.ringpipe.internal.wait.Waiter;
import java.util.ArrayDeque;
import java.util.Date;
import java.util.Deque;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.Condition;

/**
 * A condition is a doorbell. A waiter raises it under the lock and waits for the word to change,
 * and a signal changes it for all. The file lists no waiters, so a dead one leaves nothing to
 * repair and cannot use up a signal.
 */
@SuppressWarnings("WaitNotInLoop") // The loop is the caller's.
final class SharedCondition implements Condition {
  private static final int SPINS_BEFORE_SLEEPING = 128;

  private final LockEnd end;
  private final LockProtocol lock;
  private final Doorbell doorbell;
  private final Seats seats;

  /** Sleepers that no thread is using, so that waits stop allocating. Guarded by itself. */
  private final Deque<Sleeper> spareSleepers = new ArrayDeque<>();

  SharedCondition(LockEnd end, Doorbell doorbell, Seats seats) {
    this.end = end;
    lock = end.protocol();
    this.doorbell = doorbell;
    this.seats = seats;
  }

  @Override
  public void await() throws InterruptedException {
    awaitInterruptibly(Waiter.FOREVER);
  }

  @Override
  public void awaitUninterruptibly() {
    awaitWakeUp(Waiter.FOREVER, false);
  }

  @Override
  public long awaitNanos(long timeoutNanos) throws InterruptedException {
    long start = lock.clock.nanoTime();
    awaitInterruptibly(timeoutNanos);
    return Math.max(0, timeoutNanos) - (lock.clock.nanoTime() - start);
  }

  @Override
  public boolean await(long time, TimeUnit unit) throws InterruptedException {
    return awaitInterruptibly(unit.toNanos(time));
  }

  /** Reads the wall clock once, so that a later step of it has no effect. */
  @Override
  @SuppressWarnings("JavaUtilDate") // The interface's choice.
  public boolean awaitUntil(Date deadline) throws InterruptedException {
    long now = System.currentTimeMillis();
    return await(Math.max(deadline.getTime(), now) - now, TimeUnit.MILLISECONDS);
  }

  private boolean awaitInterruptibly(long timeoutNanos) throws InterruptedException {
    lock.requireHeld();
    LockEnd.checkInterrupt();
    boolean woken = awaitWakeUp(timeoutNanos, true);
    LockEnd.checkInterrupt();
    return woken;
  }

  /** Waits without the lock, and takes it again. An interrupt is left set. */
  private boolean awaitWakeUp(long timeoutNanos, boolean interruptible) {
    lock.requireHeld();
    lock.lifecycle.requireOpen();
    int raised = doorbell.raise();
    long suspended = lock.suspend();
    boolean woken =
        (timeoutNanos > 0 && spinWhile(raised)) || sleepWhile(raised, timeoutNanos, interruptible);
    end.reacquire(suspended);
    lock.monitor.requireNotRemoved();
    return woken;
  }

  private boolean spinWhile(int raised) {
    for (int spin = 0; spin < SPINS_BEFORE_SLEEPING; spin++) {
      if (doorbell.word() != raised) {
        return true;
      }
      Thread.onSpinWait();
    }
    return false;
  }

  private boolean sleepWhile(int raised, long timeoutNanos, boolean interruptible) {
    Sleeper sleeper = takeSleeper();
    long start = lock.clock.nanoTime();
    boolean interrupted = false;
    try {
      for (long now = start; doorbell.word() == raised; now = lock.clock.nanoTime()) {
        lock.lifecycle.requireOpen();
        if (lock.monitor.deadOwner(now) != 0 || lock.monitor.sawRemoval()) {
          break;
        }
        // Cleared meanwhile, or parking would return at once.
        interrupted |= Thread.interrupted();
        long waited = now - start;
        if (waited >= timeoutNanos || (interrupted && interruptible)) {
          return false;
        }
        sleeper.step(now, waited, timeoutNanos - waited);
      }
      return true;
    } finally {
      synchronized (spareSleepers) {
        spareSleepers.push(sleeper);
      }
      if (interrupted) {
        Thread.currentThread().interrupt();
      }
    }
  }

  private Sleeper takeSleeper() {
    Sleeper spare;
    synchronized (spareSleepers) {
      spare = spareSleepers.poll();
    }
    return spare != null ? spare : new Sleeper(seats::hasPortableHolder, doorbell);
  }

  @Override
  public void signal() {
    signalAll();
  }

  @Override
  public void signalAll() {
    lock.requireHeld();
    doorbell.ring();
  }
}
