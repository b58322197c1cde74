package io.ringpipe.bench.classic;

import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.ReentrantLock;

/** The ways for threads to add to one counter. */
public enum Guard implements Labelled {
  UNGUARDED("unguarded"),
  MUTEX("mutex (ReentrantLock)"),
  ATOMIC_ADD("atomic add"),
  SPIN_LOCK("spin lock");

  private final String label;

  Guard(String label) {
    this.label = label;
  }

  @Override
  public String label() {
    return label;
  }

  /** Returns an action, for all threads to share, that adds 1 to the counter. */
  Runnable incrementer(AtomicLong counter) {
    return switch (this) {
      // Opaque, or the compiler would fold a loop of additions into one.
      case UNGUARDED -> () -> counter.setOpaque(counter.getOpaque() + 1);
      case MUTEX -> underMutex(counter);
      case ATOMIC_ADD -> counter::incrementAndGet;
      case SPIN_LOCK -> underSpinLock(counter);
    };
  }

  private static Runnable underMutex(AtomicLong counter) {
    ReentrantLock mutex = new ReentrantLock();
    return () -> {
      mutex.lock();
      try {
        counter.setPlain(counter.getPlain() + 1);
      } finally {
        mutex.unlock();
      }
    };
  }

  private static Runnable underSpinLock(AtomicLong counter) {
    AtomicBoolean held = new AtomicBoolean();
    return () -> {
      while (held.get() || !held.compareAndSet(false, true)) {
        Thread.onSpinWait();
      }
      counter.setPlain(counter.getPlain() + 1);
      held.setRelease(false); // Releases the counter to the next owner's CAS.
    };
  }
}
