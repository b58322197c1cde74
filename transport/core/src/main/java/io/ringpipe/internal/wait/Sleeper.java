package io.ringpipe.internal.wait;

import static java.util.concurrent.TimeUnit.MICROSECONDS;
import static java.util.concurrent.TimeUnit.MILLISECONDS;

import io.ringpipe.internal.os.Futex;
import io.ringpipe.internal.os.FutexGroup;
import io.ringpipe.internal.os.Os;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/**
 * Sleeps until any of its doorbells rings: on a futex if it can, and by polling where no wake-up
 * can arrive. For one thread at a time.
 */
public final class Sleeper {
  /**
   * How long a sleeper goes on looking after it has raised the doorbell. A message whose sender
   * missed the flag is still in that core's store buffer, which in practice drains far sooner.
   */
  public static final long SETTLE_NANOS = MICROSECONDS.toNanos(2);

  /**
   * The bound on a wake-up that raced with going to sleep all the same. A time-out shorter than the
   * kernel's tick makes it set the hardware timer at every sleep, which adds microseconds.
   */
  public static final long FIRST_SLEEP_NANOS = MILLISECONDS.toNanos(10);

  /** The bound on noticing an interrupt, a death, or a waker that died before its wake. */
  public static final long LONGEST_SLEEP_NANOS = MILLISECONDS.toNanos(55);

  /** The latency of those who poll by parking. */
  public static final long PARK_NANOS = MILLISECONDS.toNanos(1);

  /**
   * Waking is most of the cost of an idle wait set or of a crowd of idle ends, so they sleep
   * longer. With the interval between checks, this still notices a death within 100 ms.
   */
  private static final long LONGEST_GROUP_SLEEP_NANOS = MILLISECONDS.toNanos(70);

  /** Polling many receivers is dear, so it slows down: to a tenth of the wait so far, or this. */
  private static final long SLOWEST_GROUP_POLL_NANOS = MILLISECONDS.toNanos(10);

  private static final int WAITED_PER_GROUP_POLL = 10;
  private static final int NOT_RAISED = 0;

  private final BooleanSupplier hasPortablePeer;
  private final Futex futex = new Futex();

  private Doorbell[] doorbells = {};

  /** For each doorbell, the word that it had when this sleeper last raised it. */
  private int[] raised = {};

  /** Null unless there are several doorbells, and the kernel can watch them all. */
  private @Nullable FutexGroup group;

  private DoorbellWatcher.@Nullable Request request;
  private long settledAt;
  private boolean firstSleep;

  /** Whether another sleeper had raised the doorbell already. */
  private boolean inCrowd;

  /**
   * Creates a sleeper.
   *
   * @param hasPortablePeer tells whether somebody who rings these doorbells cannot wake a futex
   */
  public Sleeper(BooleanSupplier hasPortablePeer, Doorbell... doorbells) {
    this.hasPortablePeer = hasPortablePeer;
    watch(doorbells);
  }

  /** Replaces the doorbells. */
  public void watch(Doorbell... watched) {
    doorbells = watched;
    raised = new int[watched.length];
    group =
        watched.length > 1 && watched.length <= FutexGroup.MAX_WORDS
            ? new FutexGroup(watched.length)
            : null;
    request = null;
  }

  /**
   * Takes one step towards sleep: raises the doorbells, or sleeps if they are still raised. The
   * caller looks for work between steps. Returns whether this step slept.
   */
  public boolean step(long now, long waitedNanos, long maxNanos) {
    if (Os.PORTABLE || (doorbells.length != 1 && group == null)) {
      LockSupport.parkNanos(Math.min(maxNanos, pollNanos(waitedNanos)));
      return true;
    }
    if (raiseRungDoorbells(now) || (firstSleep && now - settledAt < 0)) {
      Thread.onSpinWait();
      return false;
    }
    long longest =
        doorbells.length == 1 && !inCrowd ? LONGEST_SLEEP_NANOS : LONGEST_GROUP_SLEEP_NANOS;
    long nanos =
        hasPortablePeer.getAsBoolean()
            ? pollNanos(waitedNanos)
            : firstSleep ? FIRST_SLEEP_NANOS : longest;
    firstSleep = false;
    if (!sleep(Math.min(maxNanos, nanos))) {
      LockSupport.parkNanos(Math.min(maxNanos, pollNanos(waitedNanos)));
    }
    return true;
  }

  private long pollNanos(long waitedNanos) {
    return doorbells.length == 1
        ? PARK_NANOS
        : Math.max(
            PARK_NANOS, Math.min(SLOWEST_GROUP_POLL_NANOS, waitedNanos / WAITED_PER_GROUP_POLL));
  }

  /** Raises those that were rung since the last time, and tells whether there were any. */
  private boolean raiseRungDoorbells(long now) {
    boolean any = false;
    for (int i = 0; i < doorbells.length; i++) {
      if (raised[i] == NOT_RAISED || doorbells[i].word() != raised[i]) {
        // A ringer can miss the bit only just after it is set, and its setter covers for that.
        int before = doorbells[i].word();
        raised[i] = doorbells[i].raise();
        inCrowd = raised[i] == before;
        if (!inCrowd) {
          settledAt = now + SETTLE_NANOS;
          firstSleep = true;
        }
        any = true;
      }
    }
    return any;
  }

  /** Returns false if the kernel cannot do it. */
  private boolean sleep(long nanos) {
    if (VirtualThreads.isCurrent()) {
      if (request == null) {
        request = new DoorbellWatcher.Request(doorbells, raised);
      }
      return DoorbellWatcher.park(request, nanos);
    }
    if (group == null) {
      futex.await(doorbells[0].address(), raised[0], nanos);
      return true;
    }
    for (int i = 0; i < doorbells.length; i++) {
      group.set(i, doorbells[i].address(), raised[i]);
    }
    if (!group.await(nanos)) {
      group = null;
    }
    return group != null;
  }
}
