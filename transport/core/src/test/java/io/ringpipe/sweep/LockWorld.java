package io.ringpipe.sweep;

import static java.util.concurrent.TimeUnit.NANOSECONDS;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertNull;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.ringpipe.internal.file.EventCounter;
import io.ringpipe.internal.seat.Segment;
import io.ringpipe.sync.LockHooks;
import io.ringpipe.sync.RobustLock;
import io.ringpipe.sync.RobustMutex;
import io.ringpipe.sync.SharedMutex;
import io.ringpipe.sync.SharedSpinLock;
import java.util.concurrent.locks.Condition;

/** A lock that guards a count and its copy, its users, and the model of its contract. */
final class LockWorld {
  enum Kind {
    MUTEX,
    SPIN_LOCK
  }

  private static final int SEATS = 6;
  private static final int COUNT_OFFSET = 0;
  private static final int COPY_OFFSET = 8;

  final Stage stage;
  private final Kind kind;

  private User holder;
  private long count;
  private int deaths;

  // They differ after a death inside a call, which may or may not have held the lock.
  private boolean mustTell;
  private boolean mayTell;

  LockWorld(Stage stage, Kind kind) {
    this.stage = stage;
    this.kind = kind;
  }

  long count() {
    return count;
  }

  boolean hasConditions() {
    return kind == Kind.MUTEX;
  }

  /** Returns a user that has yet to open. */
  User newUser() {
    return new User();
  }

  User openUser() {
    User user = new User();
    user.open();
    return user;
  }

  /** Checks that the lock can be had without waiting, and that one repair ends the notice. */
  void settle() {
    User user = openUser();
    for (int round = 0; round < 2; round++) {
      assertTrue(user.tryLock(), "The lock is jammed");
      user.add();
      user.unlock();
    }
    user.close();
    try (Segment view = stage.view()) {
      assertTrue(
          EventCounter.DEATHS.get(view.memory()) <= deaths, "A live end was counted as dead");
    }
  }

  /** A process with one end. It must hold the lock in one actor from start to finish. */
  final class User {
    private RobustLock lock;
    private boolean inCall;
    private boolean told;

    void open() {
      RobustLock opened =
          kind == Kind.MUTEX
              ? stage.staged(SharedMutex.at(stage.path)).seats(SEATS).conditions(2).open()
              : stage.staged(SharedSpinLock.at(stage.path)).seats(SEATS).open();
      stage.<AutoCloseable>keep(() -> LockHooks.tearDown(opened));
      lock = opened;
    }

    void lock() {
      inCall = true;
      lock.lock();
      entered();
    }

    boolean tryLock() {
      inCall = true;
      return enteredIf(lock.tryLock());
    }

    /** Tries, and sleeps briefly if the lock is taken. */
    boolean lockOrNap() throws InterruptedException {
      inCall = true;
      return enteredIf(lock.tryLock(Participant.NAP_NANOS, NANOSECONDS));
    }

    private boolean enteredIf(boolean locked) {
      inCall = false;
      if (locked) {
        entered();
      }
      return locked;
    }

    private void entered() {
      inCall = false;
      assertNull(holder, "Two hold the lock");
      holder = this;
      told = lock.ownerDied();
      assertTrue(told || !mustTell, "An owner's death went untold");
      assertTrue(!told || mayTell, "A death was told that never was, or was repaired");
      assertEquals(count, lock.region().getLong(COUNT_OFFSET), "The count");
      assertTrue(told || count == lock.region().getLong(COPY_OFFSET), "The region is torn");
      mustTell = true;
      mayTell = true;
    }

    /** Adds 1 in two steps, which also repairs the region, and signals if there are conditions. */
    void add() {
      lock.region().putLong(COUNT_OFFSET, ++count);
      Actor.reached(Access.USER_CODE);
      lock.region().putLong(COPY_OFFSET, count);
      lock.markConsistent();
      told = false;
      if (hasConditions()) {
        added().signal();
      }
    }

    void lockAndAdd() {
      lock();
      add();
      unlock();
    }

    void reenter() {
      assertTrue(lock.tryLock(), "The owner cannot enter again");
      lock.unlock();
    }

    void unlock() {
      leaving();
      lock.unlock();
      inCall = false;
    }

    /** Waits, with no time-out, until the count has reached a number. */
    void awaitCount(long wanted) throws InterruptedException {
      lock();
      while (count < wanted) {
        leaving();
        added().await();
        entered();
      }
      unlock();
    }

    private Condition added() {
      return ((RobustMutex) lock).condition(1);
    }

    private void leaving() {
      inCall = true;
      holder = null;
      mustTell = told;
      mayTell = told;
    }

    /** Closes as another thread of the process would, which leaves an owner its hold. */
    void closeFromOutside() {
      lock.close();
    }

    void close() {
      gone();
      lock.close();
      lock = null;
    }

    /** Ends the process. An actor that is inside one of its calls must be killed first. */
    void die() {
      gone();
      deaths++;
      if (lock != null) {
        Actor.posthumously(() -> LockHooks.tearDown(lock));
      }
    }

    private void gone() {
      mayTell |= inCall;
      if (holder == this) {
        holder = null;
      }
    }
  }
}
