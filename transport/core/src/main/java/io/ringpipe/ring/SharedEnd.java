package io.ringpipe.ring;

import static java.util.concurrent.TimeUnit.NANOSECONDS;

import io.ringpipe.End;
import io.ringpipe.EndClosedException;
import io.ringpipe.internal.end.FailureDetector;
import io.ringpipe.internal.file.Settings;
import io.ringpipe.internal.seat.Segment;
import io.ringpipe.internal.wait.CheckTimer;
import io.ringpipe.internal.wait.Doorbell;
import io.ringpipe.internal.wait.Sleeper;
import io.ringpipe.internal.wait.WaitObserver;
import io.ringpipe.internal.wait.Waiter;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.BiPredicate;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * One end of a queue, opened at its first use and shared by any number of threads. A thread holds
 * the end only for an attempt that does not block. Of those that must wait, one watches the
 * doorbell and the others queue behind it, so a blocked call holds up no call that could go on.
 *
 * @param <E> the kind of end
 */
final class SharedEnd<E extends End> implements WaitObserver {
  private static final int SPINS_PER_CLOCK_READ = 16;

  private final Segment anchor;
  private final Supplier<E> opener;
  private final Function<E, FailureDetector> detectorOf;
  private final ReentrantLock endLock = new ReentrantLock();

  /** Held by the one thread that uses the waiter. */
  private final ReentrantLock watchLock = new ReentrantLock();

  private final Waiter waiter;
  private volatile @Nullable E end;
  private volatile boolean closed;

  /**
   * Makes one whose end is not open yet.
   *
   * @param anchor the queue's own hold on the file
   */
  SharedEnd(
      Segment anchor,
      Doorbell doorbell,
      Supplier<E> opener,
      Function<E, FailureDetector> detectorOf) {
    this.anchor = anchor;
    this.opener = opener;
    this.detectorOf = detectorOf;
    Settings settings = anchor.settings();
    waiter =
        new Waiter(
            anchor.clock(),
            settings.waiting(),
            settings.newIdleStrategy(),
            new Sleeper(anchor.seats()::hasPortableHolder, doorbell),
            this,
            SPINS_PER_CLOCK_READ);
  }

  /** Makes one attempt, with the end to itself. */
  <A> boolean attempt(BiPredicate<E, A> operation, A argument) {
    endLock.lock();
    try {
      return operation.test(end(), argument);
    } finally {
      endLock.unlock();
    }
  }

  /**
   * Repeats an attempt until it succeeds, or returns false when the time is up.
   *
   * @param deadlockCheck throws if a wait without a time-out, made from a handler, can never end
   */
  <A> boolean await(
      BiPredicate<E, A> operation, A argument, long timeoutNanos, Runnable deadlockCheck)
      throws InterruptedException {
    if (Thread.interrupted()) {
      throw new InterruptedException();
    }
    if (attempt(operation, argument)) {
      return true;
    }
    if (timeoutNanos != Waiter.FOREVER || !anchor.isThreadInsideEnd(id -> true)) {
      return watch(operation, argument, timeoutNanos);
    }
    do {
      deadlockCheck.run();
    } while (!watch(operation, argument, CheckTimer.INTERVAL_NANOS));
    return true;
  }

  private <A> boolean watch(BiPredicate<E, A> operation, A argument, long timeoutNanos)
      throws InterruptedException {
    long start = anchor.clock().nanoTime();
    if (!watchLock.tryLock(timeoutNanos, NANOSECONDS)) {
      return attempt(operation, argument);
    }
    try {
      waiter.begin(Math.max(0, timeoutNanos) - (anchor.clock().nanoTime() - start));
      while (!attempt(operation, argument)) {
        if (!waiter.pause()) {
          return false;
        }
      }
      return true;
    } finally {
      watchLock.unlock();
    }
  }

  @Override
  public boolean wantsRetry(long now, long waitedNanos, boolean timedOut) {
    endLock.lock();
    try {
      return detectorOf.apply(end()).wantsRetry(now, waitedNanos, timedOut);
    } finally {
      endLock.unlock();
    }
  }

  @Override
  public void slept() {
    endLock.lock();
    try {
      detectorOf.apply(end()).slept();
    } finally {
      endLock.unlock();
    }
  }

  private E end() {
    requireOpen();
    E opened = end;
    return opened != null ? opened : open();
  }

  private synchronized E open() {
    requireOpen();
    // The end opens by path, which must lead to the anchor's file both before and after.
    anchor.file().requireStillAtPath();
    E opened = opener.get();
    try {
      anchor.file().requireStillAtPath();
    } catch (RuntimeException e) {
      opened.close();
      throw e;
    }
    end = opened;
    return opened;
  }

  void requireOpen() {
    if (closed) {
      throw new EndClosedException(
          "This queue on " + anchor.path() + " is closed. Open a new one.");
    }
  }

  /** Closes the end, which rings the doorbell. Each waiting thread then throws in its turn. */
  synchronized void close() {
    closed = true;
    E opened = end;
    if (opened != null) {
      opened.close();
    }
  }
}
