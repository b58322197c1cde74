package io.ringpipe.bench.locks;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.ringpipe.sync.AtomicCounter;
import io.ringpipe.sync.RobustLock;
import io.ringpipe.sync.SharedCounter;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.nio.file.Path;

/**
 * A child JVM that answers each line "order guard numbers" with a line of numbers, and exits when
 * stdin ends. Times are of {@link System#nanoTime}, which all processes of a host share.
 */
final class LockWorker {
  /** What a worker can be told, and what it answers. */
  enum Order {
    /** Given a count and a cut-off, races one other worker: start, end, additions made. */
    ADD,
    /** The guard's total. */
    TOTAL,
    /** Nanoseconds for the shared lock, and for a ReentrantLock. */
    UNCONTENDED,
    /** Takes the lock for good: the time. */
    HOLD,
    /** Waits for the lock and frees it again: the time of entry, and 1 if it had the notice. */
    SUCCEED
  }

  private final Adder adder;
  private final AtomicCounter arrivals;

  private LockWorker(Path folder) throws IOException {
    adder = new Adder(folder);
    arrivals = SharedCounter.at(folder.resolve("arrivals")).open();
  }

  public static void main(String[] args) throws IOException {
    LockWorker worker = new LockWorker(Path.of(args[0]));
    BufferedReader in = new BufferedReader(new InputStreamReader(System.in, UTF_8));
    for (String line; (line = in.readLine()) != null; ) {
      System.out.println(worker.obey(line.split(" ", -1)));
    }
  }

  private String obey(String[] words) throws IOException {
    Guard guard = Guard.valueOf(words[1]);
    return switch (Order.valueOf(words[0])) {
      case ADD -> race(guard, Long.parseLong(words[2]), Long.parseLong(words[3]));
      case TOTAL -> Long.toString(adder.total(guard));
      case UNCONTENDED -> {
        double[] nanos = new Uncontended(adder.lockOf(guard)).measure();
        yield nanos[0] + " " + nanos[1];
      }
      case HOLD -> {
        adder.lockOf(guard).lock();
        yield Long.toString(System.nanoTime());
      }
      case SUCCEED -> succeed(adder.lockOf(guard));
    };
  }

  private String race(Guard guard, long count, long cutoffNanos) throws IOException {
    long both = (arrivals.getAndAdd(1) | 1) + 1;
    while (arrivals.get() < both) {
      Thread.onSpinWait();
    }
    long start = System.nanoTime();
    long done = adder.add(guard, count, cutoffNanos);
    long end = System.nanoTime();
    return start + " " + end + " " + done;
  }

  private static String succeed(RobustLock lock) {
    lock.lock();
    try {
      long entered = System.nanoTime();
      boolean told = lock.ownerDied();
      lock.markConsistent();
      return entered + (told ? " 1" : " 0");
    } finally {
      lock.unlock();
    }
  }
}
