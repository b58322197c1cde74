package io.ringpipe.sync;

import static io.ringpipe.sync.LockPuppet.TOTAL;
import static java.util.concurrent.TimeUnit.DAYS;
import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertInstanceOf;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import com.sun.management.ThreadMXBean;
import io.ringpipe.ChannelRemovedException;
import io.ringpipe.DamagedChannelException;
import io.ringpipe.EndClosedException;
import io.ringpipe.SeatUnavailableException;
import io.ringpipe.SettingMismatchException;
import io.ringpipe.WrongKindException;
import io.ringpipe.internal.file.Settings;
import io.ringpipe.internal.seat.Opener;
import io.ringpipe.testing.Await;
import io.ringpipe.testing.Background;
import java.lang.management.ManagementFactory;
import java.nio.file.Files;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicLong;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Both locks within one JVM, where two ends are as far apart as two processes. */
@SuppressWarnings("LockNotBeforeTry") // Holds that outlast a call are what is tested.
class LockTest extends LockFixture {
  @ParameterizedTest
  @EnumSource
  void onlyTheOwnerMayUnlockAndItMayReenter(LockKind kind) throws Exception {
    RobustLock lock = open(kind);
    RobustLock other = open(kind);
    assertThrows(IllegalMonitorStateException.class, lock::unlock);
    assertThrows(IllegalMonitorStateException.class, lock::ownerDied);
    assertThrows(IllegalMonitorStateException.class, lock::markConsistent);
    lock.lock();
    assertTrue(lock.tryLock());
    assertThrows(IllegalMonitorStateException.class, other::unlock);
    assertInstanceOf(
        IllegalMonitorStateException.class,
        Background.start(Executors.callable(lock::unlock)).failure());
    assertFalse(Background.start(lock::tryLock).result());
    lock.unlock();
    assertFalse(other.tryLock());
    lock.unlock();
    assertFalse(lock.isHeldByCurrentThread());
    assertTrue(other.tryLock());
  }

  @ParameterizedTest
  @EnumSource
  void threadsOfTwoEndsExcludeEachOther(LockKind kind) throws Exception {
    addOn(Executors.newFixedThreadPool(6), kind, 6, 20_000);
  }

  @ParameterizedTest
  @EnumSource
  void virtualThreadsExcludeEachOther(LockKind kind) throws Exception {
    assumeTrue(Runtime.version().feature() >= 21, "Virtual threads need JDK 21");
    Object threads = Executors.class.getMethod("newVirtualThreadPerTaskExecutor").invoke(null);
    addOn((ExecutorService) threads, kind, 200, 200);
  }

  private void addOn(ExecutorService threads, LockKind kind, int count, int each) throws Exception {
    List<Callable<Object>> adders = new ArrayList<>();
    for (RobustLock lock : List.of(open(kind), open(kind))) {
      adders.addAll(Collections.nCopies(count / 2, Executors.callable(() -> add(lock, each))));
    }
    try {
      for (Future<Object> adder : threads.invokeAll(adders)) {
        adder.get();
      }
    } finally {
      threads.shutdownNow();
    }
    assertEquals((long) count * each, open(kind).region().getLongVolatile(TOTAL));
  }

  @SuppressWarnings("ThreadPriorityCheck") // Yielding under the lock makes the others wait.
  private static void add(RobustLock lock, int times) {
    for (int i = 1; i <= times; i++) {
      lock.lock();
      try {
        long total = lock.region().getLong(TOTAL);
        if (i == times / 2) {
          Thread.yield();
        }
        lock.region().putLong(TOTAL, total + 1);
      } finally {
        lock.unlock();
      }
    }
  }

  @ParameterizedTest
  @EnumSource
  void theUncontendedPathAllocatesNothing(LockKind kind) {
    RobustLock lock = open(kind);
    ThreadMXBean threads = (ThreadMXBean) ManagementFactory.getThreadMXBean();
    add(lock, 10);
    long before = threads.getCurrentThreadAllocatedBytes();
    add(lock, 100_000);
    long allocated = threads.getCurrentThreadAllocatedBytes() - before;
    assertTrue(allocated < 100_000, allocated + " bytes");
  }

  @ParameterizedTest
  @EnumSource
  void timeOutsAndInterrupts(LockKind kind) throws Exception {
    RobustLock owner = open(kind);
    RobustLock lock = open(kind);
    owner.lock();
    for (long millis : new long[] {Long.MIN_VALUE, -1, 0, 5}) {
      assertFalse(lock.tryLock(millis, MILLISECONDS));
    }
    Background<Boolean> stubborn = blocked(() -> holding(lock, Thread::interrupted));
    stubborn.thread().interrupt();
    for (RobustLock end : List.of(lock, owner)) {
      Background<Boolean> timed = blocked(() -> end.tryLock(Long.MAX_VALUE, DAYS));
      timed.thread().interrupt();
      assertInstanceOf(InterruptedException.class, timed.failure());
    }
    assertFalse(stubborn.isDone());
    owner.unlock();
    assertTrue(stubborn.result(), "lock() keeps the interrupt");
    Thread.currentThread().interrupt();
    assertThrows(InterruptedException.class, lock::lockInterruptibly);
    assertTrue(owner.tryLock());
  }

  @ParameterizedTest
  @EnumSource
  void closeEndsTheWaitsButLeavesAnotherThreadItsHold(LockKind kind) throws Exception {
    RobustLock lock = open(kind);
    RobustLock other = open(kind);
    lock.lock();
    lock.region().putLong(TOTAL, 7);
    List<Background<Object>> waiters =
        List.of(blocked(Executors.callable(lock::lock)), blocked(Executors.callable(lock::lock)));
    Background.start(Executors.callable(lock::close)).result();
    waiters.forEach(waiter -> assertInstanceOf(EndClosedException.class, waiter.failure()));
    assertFalse(other.tryLock(30, MILLISECONDS));
    lock.region().getAndAddLong(TOTAL, 1);
    lock.unlock();
    assertThrows(EndClosedException.class, lock::lock);
    assertThrows(EndClosedException.class, lock::region);
    assertFalse(holding(other, other::ownerDied));
    assertEquals(8, other.region().getLong(TOTAL));
  }

  @ParameterizedTest
  @EnumSource
  void closingAHoldThatNobodyWillEndGivesTheNotice(LockKind kind) throws Exception {
    RobustLock next = open(kind);
    RobustLock own = open(kind);
    own.lock();
    own.close();
    assertThrows(EndClosedException.class, own::unlock);
    assertTrue(next.tryLock() && next.ownerDied());
    next.markConsistent();
    next.unlock();

    RobustLock orphaned = open(kind);
    Background<Object> leaver = Background.start(Executors.callable(orphaned::lock));
    leaver.thread().join();
    assertFalse(next.tryLock());
    orphaned.close();
    assertTrue(next.tryLock() && next.ownerDied());
  }

  /** With two seats, so that an end which outlived its close makes the next open fail. */
  @Test
  void closesThatRaceWithLockingLoseNoAdditionAndNoSeat() throws Exception {
    RobustMutex keeper = sandbox.keep(SharedMutex.at(path).seats(2).open());
    AtomicLong additions = new AtomicLong();
    for (int round = 0; round < 50; round++) {
      RobustMutex mutex = openMutex();
      Callable<Object> adder =
          () -> {
            while (true) {
              add(mutex, 1);
              additions.incrementAndGet();
            }
          };
      long before = additions.get();
      List<Background<Object>> adders = List.of(Background.start(adder), Background.start(adder));
      Await.until("they add", () -> additions.get() > before);
      Background<Object> closer = Background.start(Executors.callable(mutex::close));
      mutex.close();
      closer.result();
      adders.forEach(each -> assertInstanceOf(EndClosedException.class, each.failure()));
      assertFalse(holding(keeper, keeper::ownerDied));
      assertEquals(additions.get(), keeper.region().getLong(TOTAL));
    }
  }

  @ParameterizedTest
  @EnumSource
  void aWaiterLearnsThatTheFileWasRemoved(LockKind kind) throws Exception {
    open(kind).lock();
    Background<Object> waiter = blocked(Executors.callable(open(kind)::lock));
    Files.delete(path);
    assertInstanceOf(ChannelRemovedException.class, waiter.failure());
  }

  @Test
  void anOwnerThatNeverExistedIsDamage() {
    RobustMutex mutex = openMutex();
    Opener.open(
            Settings.at(path),
            SyncLayout.MUTEX,
            (segment, layout) -> {
              segment.memory().putLong(layout.wordOffset, 12345);
              return segment;
            })
        .close();
    assertTrue(
        assertThrows(DamagedChannelException.class, mutex::lock).getMessage().contains("12345"));
  }

  @Test
  void settingsAreAdoptedOrChecked() {
    SharedMutex mutex = SharedMutex.at(path);
    mutex.capacity(100).conditions(3).seats(2).create();
    assertEquals(100, openMutex().region().capacity());
    RobustMutex second = openMutex();
    assertEquals(3, second.conditions());
    assertEquals(0, second.region().addressOffset() % 128);
    assertThrows(SeatUnavailableException.class, mutex::open);
    assertThrows(SettingMismatchException.class, mutex.capacity(101)::open);
    assertThrows(SettingMismatchException.class, mutex.conditions(4)::open);
    assertThrows(IllegalArgumentException.class, () -> mutex.conditions(0));
    assertThrows(IllegalArgumentException.class, () -> mutex.capacity(1L << 31));
    assertThrows(WrongKindException.class, SharedSpinLock.at(path)::open);
    assertThrows(WrongKindException.class, SharedCounter.at(path)::open);
  }

  @Test
  void aCounterIsSharedAndOutlastsItsEnds() {
    AtomicCounter counter = SharedCounter.at(path).open();
    try (AtomicCounter other = SharedCounter.at(path).open()) {
      assertEquals(0, counter.getAndAdd(5));
      assertEquals(3, other.addAndGet(-2));
      assertFalse(counter.compareAndSet(5, 9));
      assertTrue(counter.compareAndSet(3, Long.MAX_VALUE));
      assertEquals(Long.MIN_VALUE, other.addAndGet(1));
      assertEquals(Long.MIN_VALUE, counter.getAndSet(42));
    } finally {
      counter.close();
    }
    assertThrows(EndClosedException.class, () -> counter.getAndAdd(1));
    assertThrows(EndClosedException.class, counter::get);
    assertEquals(42, sandbox.keep(SharedCounter.at(path).open()).get());
  }
}
