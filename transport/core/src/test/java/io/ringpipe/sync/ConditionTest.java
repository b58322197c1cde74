package io.ringpipe.sync;

import static io.ringpipe.sync.LockPuppet.TOTAL;
import static io.ringpipe.sync.LockPuppet.WAITING;
import static java.util.concurrent.TimeUnit.DAYS;
import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertInstanceOf;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.ringpipe.ChannelRemovedException;
import io.ringpipe.EndClosedException;
import io.ringpipe.testing.Await;
import io.ringpipe.testing.Background;
import java.nio.file.Files;
import java.util.Date;
import java.util.concurrent.Callable;
import java.util.concurrent.locks.Condition;
import org.junit.jupiter.api.Test;

// Single waits and holds are what is tested.
@SuppressWarnings({"WaitNotInLoop", "LockNotBeforeTry", "JavaUtilDate"})
class ConditionTest extends LockFixture {
  @Test
  void twoEndsTakeTurnsWithoutLosingASignal() throws Exception {
    RobustMutex even = openMutex();
    Background<Object> odd = Background.start(takeTurns(openMutex(), 1));
    takeTurns(even, 0).call();
    odd.result();
    assertEquals(400, even.region().getLong(TOTAL));
  }

  private static Callable<Object> takeTurns(RobustMutex mutex, int first) {
    return () -> {
      for (long turn = first; turn < 400; turn += 2) {
        mutex.lock();
        LockPuppet.awaitTotal(mutex, turn);
        signalTotal(mutex, mutex.region().getLong(TOTAL) + 1);
        mutex.unlock();
      }
      return null;
    };
  }

  @Test
  void conditionsAreNumberedAndNeedTheLock() {
    RobustMutex mutex = sandbox.keep(SharedMutex.at(path).conditions(2).open());
    for (int number : new int[] {0, 1, 0}) {
      assertSame(mutex.condition(number), mutex.newCondition());
    }
    assertThrows(IllegalArgumentException.class, () -> mutex.condition(2));
    assertThrows(IllegalMonitorStateException.class, mutex.condition(0)::await);
    assertThrows(IllegalMonitorStateException.class, mutex.condition(0)::signal);
    RobustLock spinLock = sandbox.keep(LockKind.SPIN_LOCK.open(sandbox.channel("spin")));
    assertThrows(UnsupportedOperationException.class, spinLock::newCondition);
  }

  @Test
  void aWaitThatTimesOutKeepsEveryHold() throws Exception {
    RobustMutex mutex = openMutex();
    Condition condition = mutex.condition(0);
    mutex.lock();
    mutex.lock();
    condition.signal();
    for (long millis : new long[] {Long.MIN_VALUE, 0, 5}) {
      assertFalse(condition.await(millis, MILLISECONDS));
      assertTrue(condition.awaitNanos(MILLISECONDS.toNanos(millis)) <= 0);
      assertFalse(condition.awaitUntil(new Date(millis)));
    }
    mutex.unlock();
    assertTrue(mutex.isHeldByCurrentThread());
    mutex.unlock();
    assertFalse(mutex.isHeldByCurrentThread());
  }

  @Test
  void aWaitGivesUpEveryHoldAndAnswersOnlyToItsOwnCondition() throws Exception {
    RobustMutex mutex = openMutex();
    RobustMutex other = openMutex();
    Callable<Long> once =
        () -> {
          mutex.region().putLongVolatile(WAITING, 1);
          assertTrue(mutex.condition(1).await(Long.MAX_VALUE, DAYS));
          return mutex.region().getLong(TOTAL);
        };
    Background<Long> waiter = Background.start(() -> holding(mutex, () -> holding(mutex, once)));
    awaitWaiters(other, 1);
    signalTotal(other, 1);
    other.lock();
    assertFalse(other.condition(2).await(50, MILLISECONDS));
    other.region().putLong(TOTAL, 2);
    other.condition(1).signalAll();
    other.unlock();
    assertEquals(2, waiter.result());
  }

  @Test
  void anInterruptedWaitEndsHoldingTheLock() throws Exception {
    RobustMutex mutex = openMutex();
    Background<Boolean> waiter = awaiting(mutex, 1);
    waiter.thread().interrupt();
    // Without the lock, the unlock on its way out would have thrown something else.
    assertInstanceOf(InterruptedException.class, waiter.failure());
  }

  @Test
  void anUninterruptibleWaitGoesOnAndKeepsTheInterrupt() throws Exception {
    RobustMutex mutex = openMutex();
    Callable<Boolean> once =
        () -> {
          mutex.region().putLongVolatile(WAITING, 1);
          mutex.condition(0).awaitUninterruptibly();
          return Thread.interrupted() && mutex.region().getLong(TOTAL) == 1;
        };
    Background<Boolean> waiter = Background.start(() -> holding(mutex, once));
    awaitWaiters(mutex, 1);
    waiter.thread().interrupt();
    Await.until("it has seen the interrupt", () -> !waiter.thread().isInterrupted());
    signalTotal(mutex, 1);
    assertTrue(waiter.result());
  }

  @Test
  void aWaitEndsAtACloseOrARemoval() throws Exception {
    RobustMutex closing = openMutex();
    Background<Boolean> closed = awaiting(closing, 1);
    Background<Boolean> removed = awaiting(openMutex(), 1);
    closing.close();
    assertInstanceOf(EndClosedException.class, closed.failure());
    Files.delete(path);
    assertInstanceOf(ChannelRemovedException.class, removed.failure());
  }
}
