package io.ringpipe.select;

import static java.util.concurrent.TimeUnit.MICROSECONDS;
import static java.util.concurrent.TimeUnit.MILLISECONDS;

import io.ringpipe.EndClosedException;
import io.ringpipe.Waiting;
import io.ringpipe.os.FutexGroup;
import io.ringpipe.segment.AbstractReceiver;
import io.ringpipe.segment.Clock;
import io.ringpipe.segment.Doorbell;
import io.ringpipe.segment.Sleeper;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/**
 * The pauses between a wait set's rounds: the handshake of {@link Doorbell}, on every receiver's
 * doorbell at once. The caller looks for work between pauses.
 */
final class Vigil {
  private static final long SPIN_NANOS = MICROSECONDS.toNanos(10);
  private static final long YIELD_NANOS = MICROSECONDS.toNanos(50);

  /**
   * Waking is most of an idle set's cost, so it sleeps longer than one end does. With the interval
   * between patrols, this still notices a death within 100 ms.
   */
  private static final long LONGEST_SLEEP_NANOS = MILLISECONDS.toNanos(70);

  /** Polling many receivers is dear, so it slows down: to a tenth of the wait so far, or this. */
  private static final long SLOWEST_POLL_NANOS = MILLISECONDS.toNanos(10);

  private static final int WAITED_PER_POLL = 10;
  private static final int NOT_RAISED = 0;

  private final Waiting waiting;
  private AbstractReceiver[] receivers = {};
  private int[] raised = {};

  /** Null where the kernel cannot watch these receivers. */
  private @Nullable FutexGroup futexes;

  private long raisedAt;
  private boolean sleptSinceRaising;
  private long timeoutNanos;
  private long start;
  private boolean started;

  Vigil(Waiting waiting) {
    this.waiting = waiting;
  }

  void watch(AbstractReceiver[] watched) {
    receivers = watched;
    raised = new int[watched.length];
    futexes = watched.length <= FutexGroup.MAX_WORDS ? new FutexGroup(watched.length) : null;
  }

  void begin(long timeoutNanos) throws InterruptedException {
    requireNoInterrupt();
    this.timeoutNanos = timeoutNanos;
    started = false;
  }

  /** Waits a little, or returns false if the time is up. */
  @SuppressWarnings("ThreadPriorityCheck") // A sender on this core runs only if this yields.
  boolean pause() throws InterruptedException {
    requireNoInterrupt();
    long now = Clock.nanoTime();
    start = started ? start : now;
    started = true;
    long waited = now - start;
    if (waited >= timeoutNanos) {
      return false;
    }
    if (waiting == Waiting.SLEEP || (waiting == Waiting.SPIN_THEN_SLEEP && waited >= YIELD_NANOS)) {
      stepTowardsSleep(now, waited);
    } else if (waiting == Waiting.SPIN || waited < SPIN_NANOS) {
      Thread.onSpinWait();
    } else {
      Thread.yield();
    }
    return true;
  }

  private void stepTowardsSleep(long now, long waited) {
    long left = timeoutNanos - waited;
    long pollNanos =
        Math.max(Sleeper.PARK_NANOS, Math.min(SLOWEST_POLL_NANOS, waited / WAITED_PER_POLL));
    FutexGroup group = futexes;
    if (group == null || Sleeper.mustPark()) {
      LockSupport.parkNanos(Math.min(left, pollNanos));
    } else if (raiseDoorbells(group)) {
      raisedAt = now;
      sleptSinceRaising = false;
      return;
    } else if (now - raisedAt < Sleeper.SETTLE_NANOS) {
      return;
    } else {
      long nanos =
          hasPortablePeer()
              ? pollNanos
              : sleptSinceRaising ? LONGEST_SLEEP_NANOS : Sleeper.FIRST_SLEEP_NANOS;
      sleptSinceRaising = true;
      if (!group.await(Math.min(left, nanos))) {
        futexes = null;
      }
    }
    for (AbstractReceiver receiver : receivers) {
      receiver.noteSleep();
    }
  }

  /** Raises those that were rung since the last time, and tells whether there were any. */
  private boolean raiseDoorbells(FutexGroup group) {
    boolean any = false;
    for (int i = 0; i < receivers.length; i++) {
      Doorbell doorbell = receivers[i].doorbell();
      if (raised[i] == NOT_RAISED || doorbell.word() != raised[i]) {
        raised[i] = doorbell.raise();
        group.set(i, doorbell.address(), raised[i]);
        any = true;
      }
    }
    return any;
  }

  private boolean hasPortablePeer() {
    for (AbstractReceiver receiver : receivers) {
      try {
        if (receiver.segment().seats().hasPortableHolder()) {
          return true;
        }
      } catch (EndClosedException closedMeanwhile) {
        return true; // That keeps the sleep short, and the next round drops the receiver.
      }
    }
    return false;
  }

  private static void requireNoInterrupt() throws InterruptedException {
    if (Thread.interrupted()) {
      throw new InterruptedException();
    }
  }
}
