package io.ringpipe.internal.wait;

import static java.util.concurrent.TimeUnit.MICROSECONDS;

import io.ringpipe.Waiting;
import org.agrona.concurrent.IdleStrategy;
import org.agrona.concurrent.NanoClock;
import org.jspecify.annotations.Nullable;

/**
 * The pauses of one end's or wait set's blocking calls, which all have this form:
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

  /** Shorter time-outs are too fine for spins that do not read the clock. */
  private static final long SHORTEST_UNTIMED_SPIN_NANOS = MICROSECONDS.toNanos(10);

  private final NanoClock clock;
  private final Waiting waiting;
  private final @Nullable IdleStrategy idleStrategy;
  private final Sleeper sleeper;
  private final WaitObserver observer;
  private final int spinsPerClockRead;
  private final SpinPolicy policy = new SpinPolicy();

  private long timeoutNanos;
  private long start;
  private boolean started;
  private boolean pastShortSpin;
  private int spinsLeft;

  /**
   * Creates a waiter.
   *
   * @param idleStrategy replaces the way of waiting, if there is one
   * @param spinsPerClockRead how many attempts take about a microsecond
   */
  public Waiter(
      NanoClock clock,
      Waiting waiting,
      @Nullable IdleStrategy idleStrategy,
      Sleeper sleeper,
      WaitObserver observer,
      int spinsPerClockRead) {
    this.clock = clock;
    this.waiting = waiting;
    this.idleStrategy = idleStrategy;
    this.sleeper = sleeper;
    this.observer = observer;
    this.spinsPerClockRead =
        waiting == Waiting.SLEEP || idleStrategy != null ? 0 : spinsPerClockRead;
  }

  /** Starts a wait. It reads no clock, since most calls succeed at their first attempt. */
  public void begin(long timeoutNanos) throws InterruptedException {
    checkInterrupt();
    this.timeoutNanos = timeoutNanos;
    started = false;
    spinsLeft = timeoutNanos > SHORTEST_UNTIMED_SPIN_NANOS ? spinsPerClockRead : 0;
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

  private boolean pauseByTheClock() throws InterruptedException {
    checkInterrupt();
    long now = clock.nanoTime();
    if (!started) {
      started = true;
      pastShortSpin = false;
      start = now;
      if (idleStrategy != null) {
        idleStrategy.reset();
      }
    }
    // Elapsed time, never a deadline, so that no time-out can overflow.
    long waited = now - start;
    if (observer.wantsRetry(now, waited, waited >= timeoutNanos)) {
      return true;
    }
    if (waited >= timeoutNanos) {
      return false;
    }
    if (idleStrategy != null) {
      idleStrategy.idle();
      observer.slept();
    } else if (waiting == Waiting.SPIN) {
      spinsLeft = spinsPerClockRead;
    } else if (waiting == Waiting.SLEEP || !spin(now, waited)) {
      if (sleeper.step(now, waited, timeoutNanos - waited)) {
        observer.slept();
      }
    }
    return true;
  }

  /** Spins a little, unless the policy says that it is time to sleep. */
  @SuppressWarnings("ThreadPriorityCheck") // A peer on this core runs only if this thread yields.
  private boolean spin(long now, long waited) {
    if (waited < SpinPolicy.SHORT_SPIN_NANOS) {
      Thread.onSpinWait();
      return true;
    }
    if (!pastShortSpin) {
      pastShortSpin = true;
      policy.beginLongWait();
    }
    if (!policy.keepsSpinning(waited)) {
      return false;
    }
    if (policy.yields()) {
      Thread.yield();
      policy.yielded(clock.nanoTime() - now);
    } else {
      spinsLeft = spinsPerClockRead;
    }
    return true;
  }

  private static void checkInterrupt() throws InterruptedException {
    if (Thread.interrupted()) {
      throw new InterruptedException();
    }
  }
}
