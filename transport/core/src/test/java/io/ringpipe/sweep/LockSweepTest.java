package io.ringpipe.sweep;

import io.ringpipe.sweep.LockWorld.Kind;
import io.ringpipe.sweep.LockWorld.User;
import io.ringpipe.sweep.Scheduler.Life;
import io.ringpipe.sweep.Sweep.Race;
import io.ringpipe.sweep.Sweep.Scene;
import io.ringpipe.testing.Sandbox;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.function.Executable;
import org.junit.jupiter.api.function.ThrowingConsumer;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/**
 * Kills or pauses a lock's users at each access, and interleaves them at random. Waits have no
 * time-out, so a lost signal shows as a call that spins without end.
 */
class LockSweepTest {
  private static final int SEEDS = 100;
  private static final int FINAL_COUNT = 12;

  /** Enough for a waiter to take the lock, give it up and start waiting. */
  private static final int ACCESSES_UNTIL_WAITING = 200;

  @RegisterExtension final Sandbox sandbox = new Sandbox();

  @ParameterizedTest
  @EnumSource
  void anOwnerMayStopAnywhere(Kind kind) {
    sweep(kind, world -> {}, User::lockAndAdd);
  }

  @ParameterizedTest
  @EnumSource
  void theHeirOfADeadOwnerMayStopAnywhere(Kind kind) {
    sweep(kind, LockSweepTest::dieHoldingTheLock, User::lockAndAdd);
  }

  @ParameterizedTest
  @EnumSource
  void anHeirThatRepairsNothingPassesTheNoticeOn(Kind kind) {
    sweep(
        kind,
        LockSweepTest::dieHoldingTheLock,
        victim -> {
          victim.lock();
          victim.unlock();
        });
  }

  @ParameterizedTest
  @EnumSource
  void anOwnerMayStopAnywhereInAClose(Kind kind) {
    sweep(
        kind,
        world -> {},
        victim -> {
          victim.lock();
          victim.close();
        });
  }

  private static void dieHoldingTheLock(LockWorld world) {
    User owner = world.newUser();
    Executable script =
        () -> {
          owner.open();
          owner.lockAndAdd();
        };
    world.stage.actor(script).stopAfter(Access.USER_CODE::equals).kill();
    owner.die();
  }

  private void sweep(Kind kind, Consumer<LockWorld> before, ThrowingConsumer<User> script) {
    Sweep.everyFate(
        sandbox.channel("swept"),
        stage -> {
          LockWorld world = new LockWorld(stage, kind);
          before.accept(world);
          User victim = world.openUser();
          User rival = world.openUser();
          return new Scene(
              () -> script.accept(victim),
              victim::die,
              () -> {
                if (rival.lockOrNap()) {
                  rival.add();
                  rival.unlock();
                }
              },
              world::settle);
        });
  }

  @ParameterizedTest
  @EnumSource
  void onlyOneOfTwoHeirsGetsADeadOwnersLock(Kind kind) {
    Sweep.atEveryPair(
        sandbox.channel("swept"),
        stage -> {
          LockWorld world = new LockWorld(stage, kind);
          dieHoldingTheLock(world);
          return new Race(tryToAdd(world.openUser()), tryToAdd(world.openUser()), world::settle);
        });
  }

  private static Executable tryToAdd(User user) {
    return () -> {
      if (user.tryLock()) {
        user.add();
        user.unlock();
      }
    };
  }

  @Test
  void aWaiterWakesThoughItsSignallerDiesAndAThirdTakesTheLockOver() {
    Sweep.everyFate(
        sandbox.channel("swept"),
        stage -> {
          LockWorld world = new LockWorld(stage, Kind.MUTEX);
          Actor waiter = startWaiter(world, world.openUser(), 1);
          User signaller = world.openUser();
          User third = world.openUser();
          return new Scene(
              signaller::lockAndAdd,
              () -> {
                signaller.die();
                third.lock();
                third.unlock();
              },
              () -> {},
              () -> {
                if (world.count() == 0) {
                  third.lockAndAdd();
                }
                waiter.finish();
                world.settle();
              });
        });
  }

  @Test
  void aSignalledWaiterThatDiesAnywhereSwallowsNoSignal() throws IOException {
    boolean stopped = true;
    for (int n = 0; stopped; n++) {
      try (Stage stage = new Stage(sandbox.channel("swept"))) {
        LockWorld world = new LockWorld(stage, Kind.MUTEX);
        User victim = world.openUser();
        Actor dying = startWaiter(world, victim, 1);
        Actor survivor = startWaiter(world, world.openUser(), 1);
        world.openUser().lockAndAdd();
        stopped = n == 0 || dying.runUntil(Access.nth(n, Access::isCrashPoint));
        dying.kill();
        victim.die();
        survivor.finish();
        world.settle();
      }
    }
  }

  @Test
  void aLaterWaiterHidesNoSignalFromAnEarlierOne() throws IOException {
    try (Stage stage = new Stage(sandbox.channel("swept"))) {
      LockWorld world = new LockWorld(stage, Kind.MUTEX);
      Actor earlier = startWaiter(world, world.openUser(), 1);
      world.openUser().lockAndAdd();
      startWaiter(world, world.openUser(), 2);
      earlier.finish();
      world.settle();
    }
  }

  private static Actor startWaiter(LockWorld world, User user, long count) {
    return world
        .stage
        .actor(() -> user.awaitCount(count))
        .stopAfter(Access.nth(ACCESSES_UNTIL_WAITING, access -> true));
  }

  @ParameterizedTest
  @EnumSource
  void everyScheduleKeepsTheContract(Kind kind) {
    Scheduler.explore(sandbox.channel("scheduled"), 0, SEEDS, play(kind));
  }

  @Tag("long")
  @ParameterizedTest
  @EnumSource
  void manyMoreSchedulesKeepTheContract(Kind kind) {
    Scheduler.explore(sandbox.channel("scheduled"), SEEDS, Scheduler.LONG_SEEDS, play(kind));
  }

  private static Scheduler.Play play(Kind kind) {
    return (stage, random, scheduler) -> {
      LockWorld world = new LockWorld(stage, kind);
      List<Supplier<Life>> cast = new ArrayList<>();
      for (int parts = random.nextInt(2, 5); cast.size() < parts; ) {
        boolean waits = world.hasConditions() && !cast.isEmpty() && random.nextBoolean();
        cast.add(() -> life(world, waits, random.split()));
      }
      scheduler.interleave(cast);
      world.settle();
    };
  }

  private static Life life(LockWorld world, boolean waits, SplittableRandom random) {
    User user = world.newUser();
    return new Life(
        () -> {
          user.open();
          while (world.count() < FINAL_COUNT) {
            if (waits) {
              user.awaitCount(random.nextLong(world.count(), FINAL_COUNT) + 1);
            } else if (enter(user, random)) {
              work(user, random);
            }
          }
        },
        user::die);
  }

  private static boolean enter(User user, SplittableRandom random) throws InterruptedException {
    if (random.nextInt(3) > 0) {
      return random.nextBoolean() ? user.tryLock() : user.lockOrNap();
    }
    user.lock();
    return true;
  }

  private static void work(User user, SplittableRandom random) {
    int choice = random.nextInt(12);
    if (choice == 0) {
      user.close();
      user.open();
      return;
    }
    if (choice < 3) {
      user.reenter();
    } else {
      user.add();
    }
    user.unlock();
  }
}
