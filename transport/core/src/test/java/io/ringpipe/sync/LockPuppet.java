package io.ringpipe.sync;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.ringpipe.internal.memory.Memory;
import java.io.BufferedReader;
import java.io.InputStreamReader;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.function.Function;
import org.agrona.concurrent.AtomicBuffer;

/** A child JVM that does to a lock what its stdin says, and answers each line with "ok". */
@SuppressWarnings("LockNotBeforeTry") // Holds that outlast a call are what is tested.
final class LockPuppet {
  static final int TOTAL = 0;
  static final int COPY = 8;
  static final int WAITING = 16;

  private static int storesLeft = -1;

  private Function<ByteBuffer, Memory> memory = Memory::new;
  private RobustLock lock;

  public static void main(String[] args) throws Exception {
    LockPuppet puppet = new LockPuppet();
    BufferedReader in = new BufferedReader(new InputStreamReader(System.in, UTF_8));
    for (String line; (line = in.readLine()) != null; ) {
      puppet.obey(line.split(" ", -1));
      System.out.println("ok");
    }
  }

  private void obey(String[] words) throws Exception {
    switch (words[0]) {
      case "open" -> lock = LockKind.valueOf(words[1]).open(Path.of(words[2]), memory);
      case "lock" -> lock.lock();
      case "unlock" -> lock.unlock();
      case "meet" -> meet(Path.of(words[1]));
      case "add" -> {
        for (int left = Integer.parseInt(words[1]); left > 0; left--) {
          lock.lock();
          lock.region().putLong(TOTAL, lock.region().getLong(TOTAL) + 1);
          lock.unlock();
        }
      }
      case "add-unguarded" -> {
        AtomicBuffer region = lock.region();
        for (int left = Integer.parseInt(words[1]); left > 0; left--) {
          region.putLongRelease(TOTAL, region.getLongAcquire(TOTAL) + 1);
        }
      }
      case "add-atomically" -> {
        try (AtomicCounter counter = SharedCounter.at(Path.of(words[2])).open()) {
          for (int left = Integer.parseInt(words[1]); left > 0; left--) {
            counter.getAndAdd(1);
          }
        }
      }
      case "await" -> {
        lock.lock();
        awaitTotal((RobustMutex) lock, 1);
        lock.unlock();
      }
      case "become-mortal" -> memory = Mortal::new;
      case "update-and-die-after" -> update(Integer.parseInt(words[1]));
      default -> throw new IllegalArgumentException(words[0]);
    }
  }

  /** Counts itself among the waiters, and waits on condition 0. The caller holds the lock. */
  static void awaitTotal(RobustMutex mutex, long least) throws InterruptedException {
    mutex.region().getAndAddLong(WAITING, 1);
    while (mutex.region().getLong(TOTAL) < least) {
      mutex.condition(0).await();
    }
  }

  /** Returns when the other of two puppets has come too. */
  private static void meet(Path path) {
    try (AtomicCounter arrivals = SharedCounter.at(path).open()) {
      long both = (arrivals.getAndAdd(1) | 1) + 1;
      while (arrivals.get() < both) {
        Thread.onSpinWait();
      }
    }
  }

  private void update(int stores) {
    storesLeft = stores;
    lock.lock();
    long next = lock.region().getLong(TOTAL) + 1;
    lock.region().putLong(TOTAL, next);
    stored();
    lock.region().putLong(COPY, next);
    ((RobustMutex) lock).condition(0).signal();
    lock.unlock();
    Runtime.getRuntime().halt(0);
  }

  private static void stored() {
    if (storesLeft > 0 && --storesLeft == 0) {
      Runtime.getRuntime().halt(1);
    }
  }

  /** Ends the process right after a chosen store. */
  private static final class Mortal extends Memory {
    Mortal(ByteBuffer mapping) {
      super(mapping);
    }

    @Override
    public void putLong(int offset, long value) {
      super.putLong(offset, value);
      stored();
    }

    @Override
    public void putLongRelease(int offset, long value) {
      super.putLongRelease(offset, value);
      stored();
    }

    @Override
    public boolean compareAndSetLong(int offset, long expected, long value) {
      boolean swapped = super.compareAndSetLong(offset, expected, value);
      stored();
      return swapped;
    }

    @Override
    public boolean compareAndSetInt(int offset, int expected, int value) {
      boolean swapped = super.compareAndSetInt(offset, expected, value);
      stored();
      return swapped;
    }
  }
}
