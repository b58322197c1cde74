package io.ringpipe.sync;

import static io.ringpipe.sync.LockPuppet.COPY;
import static io.ringpipe.sync.LockPuppet.TOTAL;
import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.ringpipe.internal.file.EventCounter;
import io.ringpipe.internal.file.Settings;
import io.ringpipe.internal.os.Os;
import io.ringpipe.internal.seat.Opener;
import io.ringpipe.internal.seat.Segment;
import io.ringpipe.testing.Await;
import io.ringpipe.testing.Background;
import io.ringpipe.testing.Child;
import io.ringpipe.testing.Tallies;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** The locks between real JVMs, under real signals. */
@SuppressWarnings("LockNotBeforeTry") // Holds that outlast a call are what is tested.
class LockProcessTest extends LockFixture {
  @Test
  void twoJvmsLoseNoAdditionUnlessUnguarded() throws Exception {
    addInTwoJvms(500_000);
  }

  @Test
  @Tag("long")
  void twoJvmsAddTwentyMillionEach() throws Exception {
    addInTwoJvms(20_000_000);
  }

  private void addInTwoJvms(int each) throws Exception {
    List<Child> pair = List.of(sandbox.start(LockPuppet.class), sandbox.start(LockPuppet.class));
    RobustLock lock = null;
    for (LockKind kind : LockKind.values()) {
      Path file = sandbox.channel(kind.name());
      lock = sandbox.keep(kind.open(file));
      together(pair, "open " + kind + " " + file);
      together(pair, "add " + each);
      assertEquals(2L * each, lock.region().getLongVolatile(TOTAL), kind.name());
    }
    together(pair, "add-atomically " + each + " " + path);
    assertEquals(2L * each, sandbox.keep(SharedCounter.at(path).open()).get());

    // On a busy machine two runs need not overlap, so they are repeated until they do.
    long total = 2L * each;
    for (int run = 0; run < 1000 && total == 2L * each; run++) {
      lock.region().putLongVolatile(TOTAL, 0);
      together(pair, "add-unguarded " + each);
      total = lock.region().getLongVolatile(TOTAL);
    }
    assertTrue(total > 0 && total < 2L * each, "Unguarded, the total was " + total);
  }

  private void together(List<Child> pair, String order) throws Exception {
    for (Child child : pair) {
      child.tell("meet " + sandbox.channel("arrivals") + "\n" + order);
    }
    for (Child child : pair) {
      assertEquals(List.of("ok", "ok"), List.of(child.readLine(), child.readLine()));
    }
  }

  @ParameterizedTest
  @EnumSource
  void aStoppedOwnerKeepsTheLockAndAKilledOneHandsItOn(LockKind kind) throws Exception {
    stopThenKill(kind, 200);
  }

  @ParameterizedTest
  @EnumSource
  @Tag("long")
  void anOwnerStoppedForTenSecondsKeepsTheLock(LockKind kind) throws Exception {
    stopThenKill(kind, 10_000);
  }

  private void stopThenKill(LockKind kind, long stoppedMillis) throws Exception {
    RobustLock lock = open(kind);
    Child owner = puppet(kind).order("lock");
    owner.stop();
    assertFalse(lock.tryLock(stoppedMillis, MILLISECONDS));
    assertEquals(List.of(owner.pid()), blockingPids(kind));
    owner.resume();
    owner.order("unlock");
    assertFalse(holding(lock, lock::ownerDied));
    assertEquals(List.of(), blockingPids(kind));
    assertEquals(0, Tallies.of(path, EventCounter.DEATHS));

    owner.order("lock");
    Background<Boolean> next = blocked(() -> holding(lock, lock::ownerDied));
    owner.kill();
    assertTrue(next.result());
    assertEquals(1, Tallies.of(path, EventCounter.DEATHS));

    RobustLock other = open(kind);
    other.lock();
    assertTrue(other.ownerDied(), "The notice passes on until someone ends it");
    other.markConsistent();
    assertFalse(other.ownerDied());
    other.unlock();
    assertFalse(holding(lock, lock::ownerDied));
  }

  private List<Long> blockingPids(LockKind kind) {
    try (Segment view = Opener.view(Settings.at(path))) {
      return view
          .file()
          .layout(kind == LockKind.MUTEX ? SyncLayout.MUTEX : SyncLayout.SPIN_LOCK)
          .measure(view)
          .blockingSeats()
          .stream()
          .map(seat -> view.seats().occupant(seat).pid())
          .toList();
    }
  }

  @Test
  void tryLockAloneRecoversFromAnOwnerOnTheOtherBackEnd() throws Exception {
    RobustMutex mutex = openMutex();
    String other = "-D" + Os.BACKEND_PROPERTY + "=" + (Os.PORTABLE ? "linux" : "portable");
    Child owner = sandbox.start(sandbox.java(List.of(other), LockPuppet.class));
    owner.order("open MUTEX " + path).order("lock");
    Background<Boolean> next = blocked(() -> holding(mutex, mutex::ownerDied));
    owner.order("unlock");
    assertFalse(next.result());

    owner.order("lock");
    assertFalse(mutex.tryLock());
    owner.kill();
    Await.until("tryLock succeeds", mutex::tryLock);
    assertTrue(mutex.ownerDied());
    mutex.unlock();
  }

  @Test
  void aSignalledWaiterThatDiesSwallowsNoSignal() throws Exception {
    RobustMutex mutex = openMutex();
    Child first = puppet(LockKind.MUTEX);
    first.tell("await");
    awaitWaiters(mutex, 1);
    Background<Boolean> second = awaiting(mutex, 1);
    // Stopped, it is alive when the signal comes, and can never act on it.
    first.stop();
    mutex.lock();
    mutex.region().putLong(TOTAL, 1);
    mutex.condition(0).signal();
    first.kill();
    mutex.unlock();
    assertFalse(second.result(), "A waiter held nothing, so its death is no notice");

    Background<Boolean> later = awaiting(mutex, 2);
    signalTotal(mutex, 2);
    assertFalse(later.result());
  }

  /** With two seats, so that each victim also has to take the last one's. */
  @Test
  void anOwnerMayDieAfterAnyStore() throws Exception {
    RobustMutex mutex = sandbox.keep(SharedMutex.at(path).seats(2).open());
    List<Boolean> notices = new ArrayList<>();
    for (boolean died = true; died; ) {
      long before = mutex.region().getLongVolatile(TOTAL);
      Background<Boolean> waiter = awaiting(mutex, before + 1);
      Child victim = sandbox.start(LockPuppet.class);
      victim.order("become-mortal").order("open MUTEX " + path);
      victim.tell("update-and-die-after " + (notices.size() + 1));
      died = victim.exitCode() != 0;
      assertEquals("", victim.stderr());
      if (mutex.region().getLongVolatile(TOTAL) == before) {
        signalTotal(mutex, before + 1);
        mutex.region().putLongVolatile(COPY, before + 1);
      }
      // Otherwise no live process signals: the death itself must wake the waiter.
      boolean told = waiter.result();
      notices.add(told);
      mutex.lock();
      assertTrue(told || mutex.region().getLong(COPY) == before + 1, "Torn, with no notice");
      mutex.region().putLong(COPY, before + 1);
      mutex.markConsistent();
      mutex.unlock();
    }
    // Owner, dirty, half the update, signal, not dirty, free; then perhaps the doorbell.
    assertEquals(List.of(false, true, true, true, false, false), notices.subList(0, 6));
    assertFalse(notices.subList(6, notices.size()).contains(true));
  }
}
