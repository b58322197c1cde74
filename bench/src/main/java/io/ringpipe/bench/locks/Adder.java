package io.ringpipe.bench.locks;

import static java.nio.file.StandardOpenOption.WRITE;

import io.ringpipe.bench.lane.Link;
import io.ringpipe.sync.AtomicCounter;
import io.ringpipe.sync.RobustLock;
import io.ringpipe.sync.SharedCounter;
import io.ringpipe.sync.SharedMutex;
import io.ringpipe.sync.SharedSpinLock;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.channels.FileLock;
import java.nio.file.Path;
import org.agrona.concurrent.AtomicBuffer;

/** Adds 1 to a shared total under each guard, in a loop of its own for each kind. */
final class Adder {
  private static final int BATCH = 1000;

  private final RobustLock mutex;
  private final RobustLock spinLock;
  private final AtomicCounter counter;
  private final AtomicBuffer plain;
  private final FileChannel file;

  Adder(Path folder) throws IOException {
    mutex = SharedMutex.at(folder.resolve("mutex")).open();
    spinLock = SharedSpinLock.at(folder.resolve("spin-lock")).open();
    counter = SharedCounter.at(folder.resolve("counter")).open();
    plain = Link.map(folder.resolve("plain"), Long.BYTES);
    file = FileChannel.open(folder.resolve("plain"), WRITE);
  }

  RobustLock lockOf(Guard guard) {
    return guard == Guard.MUTEX ? mutex : spinLock;
  }

  long total(Guard guard) {
    return switch (guard) {
      case NONE, FILE_LOCK -> plain.getLongVolatile(0);
      case MUTEX, SPIN_LOCK -> lockOf(guard).region().getLongVolatile(0);
      case COUNTER -> counter.get();
    };
  }

  /** Returns how many additions were made before the time was up. */
  long add(Guard guard, long count, long cutoffNanos) throws IOException {
    long start = System.nanoTime();
    long done = 0;
    while (done < count && System.nanoTime() - start < cutoffNanos) {
      int batch = (int) Math.min(BATCH, count - done);
      switch (guard) {
        case NONE -> addUnguarded(batch);
        case MUTEX, SPIN_LOCK -> addLocked(lockOf(guard), batch);
        case COUNTER -> addAtomically(batch);
        case FILE_LOCK -> addUnderFileLock(batch);
      }
      done += batch;
    }
    return done;
  }

  private void addUnguarded(int times) {
    for (int i = 0; i < times; i++) {
      // Ordered, so that the compiler cannot fold the loop into one addition.
      plain.putLongRelease(0, plain.getLongAcquire(0) + 1);
    }
  }

  private static void addLocked(RobustLock lock, int times) {
    AtomicBuffer region = lock.region();
    for (int i = 0; i < times; i++) {
      lock.lock();
      try {
        region.putLong(0, region.getLong(0) + 1);
      } finally {
        lock.unlock();
      }
    }
  }

  private void addAtomically(int times) {
    for (int i = 0; i < times; i++) {
      counter.getAndAdd(1);
    }
  }

  private void addUnderFileLock(int times) throws IOException {
    for (int i = 0; i < times; i++) {
      FileLock lock = file.lock();
      try {
        addUnguarded(1);
      } finally {
        lock.release();
      }
    }
  }
}
