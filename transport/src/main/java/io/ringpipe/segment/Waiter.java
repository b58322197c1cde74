package io.ringpipe.segment;

import static java.util.concurrent.TimeUnit.MICROSECONDS;

import io.ringpipe.Waiting;
import org.agrona.concurrent.IdleStrategy;
import org.jspecify.annotations.Nullable;

/**
 * The pauses of one end's blocking calls, which all have this form:
 *
 * <pre>
 * waiter.begin(timeoutNanos);
 * while (!attempt()) {
 *   if (!waiter.pause()) return TIMED_OUT;
 * }
 * </pre>
 */
public final class Waiter {
  /** The time-out that stands for none. */
  public static final long FOREVER = Long.MAX_VALUE;

  private static final long SPIN_NANOS = MICROSECONDS.toNanos(10);
  private static final long YIELD_NANOS = MICROSECONDS.toNanos(50);
  private static final int SPINS_PER_CLOCK_READ = 32;

  private final AbstractEnd end;
  private final Sleeper sleeper;
  private final Waiting waiting;
  private final @Nullable IdleStrategy idleStrategy;
  private long timeoutNanos;
  private long start;
  private boolean started;
  private int spinsLeft;
  private long peersCheckedAt;
  private boolean peersWereLost;

  Waiter(AbstractEnd end, Segment segment, Doorbell doorbell) {
    this.end = end;
    sleeper = new Sleeper(doorbell, segment.seats());
    waiting = segment.settings().waiting();
    idleStrategy = segment.settings().newIdleStrategy();
  }

  /** Starts a wait. It reads no clock, since most calls succeed at their first attempt. */
  public void begin(long timeoutNanos) throws InterruptedException {
    checkInterrupt();
    this.timeoutNanos = timeoutNanos;
    started = false;
    spinsLeft =
        timeoutNanos > SPIN_NANOS && waiting != Waiting.SLEEP && idleStrategy == null
            ? SPINS_PER_CLOCK_READ
            : 0;
  }

  /** Waits a little, or returns false if the time is up. */
  public boolean pause() throws InterruptedException {
    if (spinsLeft > 0) {
      spinsLeft--;
      Thread.onSpinWait();
      return true;
    }
    return pauseByTheClock();
  }

  @SuppressWarnings(
      "ThreadPriorityCheck") // A peer on this core can run only if this thread yields.
  private boolean pauseByTheClock() throws InterruptedException {
    checkInterrupt();
    long now = Clock.nanoTime();
    if (!started) {
      started = true;
      start = now;
      peersCheckedAt = now;
      peersWereLost = false;
      if (idleStrategy != null) {
        idleStrategy.reset();
      }
    }
    if (end.failsOnPeerLoss && noticePeerLoss(now)) {
      return true;
    }
    // Elapsed time, never a deadline, so that no time-out can overflow.
    long waited = now - start;
    if (waited >= timeoutNanos) {
      return false;
    }
    if (idleStrategy != null) {
      idleStrategy.idle();
      end.patrol.readClockNextTime();
    } else if (waiting == Waiting.SPIN
        || (waiting == Waiting.SPIN_THEN_SLEEP && waited < SPIN_NANOS)) {
      spinsLeft = SPINS_PER_CLOCK_READ;
    } else if (waiting == Waiting.SPIN_THEN_SLEEP && waited < YIELD_NANOS) {
      Thread.yield();
    } else {
      sleeper.step(now, timeoutNanos - waited);
      end.patrol.readClockNextTime();
    }
    return true;
  }

  /** Allows one more attempt after the loss is seen, since a peer may send just before it goes. */
  private boolean noticePeerLoss(long now) {
    if (peersWereLost) {
      peersWereLost = false;
      if (end.hasLostPeers()) {
        throw end.peersLost();
      }
    } else if (now - peersCheckedAt >= Patrol.INTERVAL_NANOS || now - start >= timeoutNanos) {
      peersCheckedAt = now;
      peersWereLost = end.hasLostPeers();
      if (peersWereLost) {
        end.patrol.makeDue();
      }
    }
    return peersWereLost;
  }

  private static void checkInterrupt() throws InterruptedException {
    if (Thread.interrupted()) {
      throw new InterruptedException();
    }
  }
}
