package io.ringpipe.bench.classic;

import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;

/** One timed run of several threads, which start together and are asked to stop at a cut-off. */
final class Race {
  /** What one thread does. It must wind up soon after {@link #isCutOff} turns true. */
  interface Lane {
    void run() throws InterruptedException;
  }

  private static final long WIND_UP_SECONDS = 30;

  private final List<Lane> lanes = new ArrayList<>();
  private final List<Thread> threads = new ArrayList<>();
  private final AtomicReference<@Nullable Throwable> failure = new AtomicReference<>();
  private volatile boolean late;
  private volatile boolean cutOff;
  private long lateNanos;

  void add(Lane lane) {
    lanes.add(lane);
  }

  /** True from three quarters of the way to the cut-off. */
  boolean isLate() {
    return late;
  }

  /** How long the race was late before it was cut off, or 0 if it finished in time. */
  long lateNanos() {
    return lateNanos;
  }

  boolean isCutOff() {
    return cutOff;
  }

  /** Returns the nanoseconds from the start until the last lane has finished. */
  long run(long cutOffNanos) throws InterruptedException {
    CountDownLatch ready = new CountDownLatch(lanes.size());
    CountDownLatch go = new CountDownLatch(1);
    CountDownLatch done = new CountDownLatch(lanes.size());
    for (Lane lane : lanes) {
      Thread thread = new Thread(() -> runLane(lane, ready, go, done), "lane-" + threads.size());
      thread.setDaemon(true);
      threads.add(thread);
    }
    threads.forEach(Thread::start);
    try {
      ready.await();
      long start = System.nanoTime();
      go.countDown();
      if (!finishesInTime(done, cutOffNanos)) {
        if (!done.await(WIND_UP_SECONDS, TimeUnit.SECONDS)) {
          throw new IllegalStateException(
              "threads still stuck " + WIND_UP_SECONDS + " s after the cut-off", failure.get());
        }
      }
      long nanos = System.nanoTime() - start;
      Throwable cause = failure.get();
      if (cause != null) {
        throw new IllegalStateException(cause.toString(), cause);
      }
      return nanos;
    } finally {
      abort();
    }
  }

  private boolean finishesInTime(CountDownLatch done, long cutOffNanos)
      throws InterruptedException {
    long quarter = cutOffNanos / 4;
    if (done.await(3 * quarter, TimeUnit.NANOSECONDS)) {
      return true;
    }
    long lateSince = System.nanoTime();
    late = true;
    if (done.await(quarter, TimeUnit.NANOSECONDS)) {
      return true;
    }
    cutOff = true;
    lateNanos = System.nanoTime() - lateSince;
    return false;
  }

  private void runLane(Lane lane, CountDownLatch ready, CountDownLatch go, CountDownLatch done) {
    try {
      ready.countDown();
      go.await();
      lane.run();
    } catch (InterruptedException | RuntimeException | Error e) {
      failure.compareAndSet(null, e);
      abort(); // The others may be waiting for this lane.
    } finally {
      done.countDown();
    }
  }

  private void abort() {
    late = true;
    cutOff = true;
    threads.forEach(Thread::interrupt);
  }
}
