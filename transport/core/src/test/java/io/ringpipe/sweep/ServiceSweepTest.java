package io.ringpipe.sweep;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.ringpipe.sweep.Scheduler.Life;
import io.ringpipe.sweep.ServiceWorld.Caller;
import io.ringpipe.sweep.ServiceWorld.Worker;
import io.ringpipe.sweep.Sweep.Race;
import io.ringpipe.sweep.Sweep.Scene;
import io.ringpipe.testing.Sandbox;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.SplittableRandom;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * Kills or pauses a service's clients and servers at each access, and interleaves them at random.
 */
class ServiceSweepTest {
  private static final int SEEDS = 100;
  private static final int STEPS_PER_LIFE = 25;

  @RegisterExtension final Sandbox sandbox = new Sandbox();

  private Path path() {
    return sandbox.channel("swept");
  }

  private static Caller withFullLane(ServiceWorld world) {
    Caller caller = world.caller().open();
    for (int i = 0; i < ServiceWorld.CALLS; i++) {
      assertTrue(caller.send());
    }
    return caller;
  }

  @Test
  void aClientThatStopsAnywhereHoldsNobodyUp() {
    Sweep.everyFate(
        path(),
        stage -> {
          ServiceWorld world = new ServiceWorld(stage, 0);
          Worker worker = world.worker().open();
          Caller other = world.caller().open();
          Caller victim = world.caller();
          return new Scene(
              () -> {
                victim.open().send();
                victim.send();
                victim.poll();
                victim.cancelAll();
                victim.send();
                victim.close();
              },
              victim::die,
              () -> {
                assertTrue(other.send());
                world.exchange(other, worker);
                assertEquals(0, other.inFlight());
              },
              world::settle);
        });
  }

  @ParameterizedTest
  @ValueSource(ints = {0, 1})
  void aServerThatStopsAnywhereCostsAtMostItsOwnCall(int retries) {
    Sweep.everyFate(
        path(),
        stage -> {
          ServiceWorld world = new ServiceWorld(stage, retries);
          Caller caller = withFullLane(world);
          Worker other = world.worker().open();
          Worker victim = world.worker();
          return new Scene(
              () -> victim.open().serve(),
              victim::die,
              () -> {
                for (int lap = 0; lap < 3; lap++) {
                  world.exchange(caller, other);
                  assertTrue(caller.inFlight() <= 1);
                  assertTrue(caller.send());
                }
              },
              world::settle);
        });
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aServerThatIsPausedAnywhereCannotAnswerTheSlotsNextCall(boolean newHolder) {
    Sweep.inEveryGap(
        path(),
        stage -> {
          ServiceWorld world = new ServiceWorld(stage, 0);
          Caller first = withFullLane(world);
          Worker worker = world.worker().open();
          return new Race(
              worker::serve,
              () -> {
                if (newHolder) {
                  first.die();
                } else {
                  first.cancelAll();
                }
                Caller next = newHolder ? world.caller().open() : first;
                assertTrue(next.send());
                next.send();
              },
              world::settle);
        });
  }

  @Test
  void aServerThatDiesAnywhereFreesTheSlotsOfCallsThatWereGivenUp() {
    Sweep.run(
        path(),
        Sweep.Fate.DIES,
        Access::isCrashPoint,
        stage -> {
          ServiceWorld world = new ServiceWorld(stage, 0);
          Caller caller = withFullLane(world);
          Worker worker = world.worker().open();
          return new Scene(
              worker::serve,
              () -> {
                caller.cancelAll();
                worker.die();
              },
              () -> {},
              world::settle);
        });
  }

  @Test
  void aDeadServersCallFailsWhereverItsSuccessorStops() {
    Sweep.everyFate(
        path(),
        stage -> {
          ServiceWorld world = new ServiceWorld(stage, 0);
          Caller caller = world.caller().open();
          caller.send();
          Worker first = world.worker().open();
          Actor serving = stage.actor(first::serve).stopAfter(Access.USER_CODE::equals);
          serving.kill();
          first.die();
          Worker successor = world.worker();
          return new Scene(
              successor::open,
              successor::die,
              () -> {
                stage.makePatrolsDue();
                caller.poll();
                assertEquals(0, caller.inFlight());
              },
              world::settle);
        });
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aReplySentJustBeforeADeathArrivesWhereverTheClientIsInItsCheck(boolean succeeded) {
    Sweep.inEveryGap(
        path(),
        stage -> {
          ServiceWorld world = new ServiceWorld(stage, 0);
          Caller caller = world.caller().open();
          caller.send();
          Worker worker = world.worker().open();
          Actor serving = stage.actor(worker::serve).stopAfter(Access.USER_CODE::equals);
          return new Race(
              caller::poll,
              () -> {
                serving.finish();
                worker.die();
                if (succeeded) {
                  world.worker().open();
                }
              },
              () -> {
                world.settle();
                assertEquals(0, caller.lost);
              });
        });
  }

  @Test
  void twoServersThatRaceAnywhereRunACallOnce() {
    Sweep.atEveryPair(
        path(),
        stage -> {
          ServiceWorld world = new ServiceWorld(stage, 0);
          world.caller().open().send();
          return new Race(
              world.worker().open()::serve, world.worker().open()::serve, world::settle);
        });
  }

  @Test
  void aRequestIsFoundWhereverItRacesWithItsLaneGoingQuiet() {
    Sweep.inEveryGap(
        path(),
        stage -> {
          ServiceWorld world = new ServiceWorld(stage, 0);
          Worker worker = world.worker().open();
          return new Race(activeCaller(world, worker)::send, () -> idle(worker), world::settle);
        });
  }

  /** Makes enough lanes active that the server retires the quiet ones, and returns the first. */
  private static Caller activeCaller(ServiceWorld world, Worker worker) {
    List<Caller> callers = Stream.generate(() -> world.caller().open()).limit(3).toList();
    for (Caller caller : callers) {
      caller.send();
      world.exchange(caller, worker);
    }
    return callers.get(0);
  }

  private static void idle(Worker worker) {
    for (int polls = 0; polls < 4000; polls++) {
      worker.serve();
    }
  }

  @Test
  void aRequestIsFoundThoughAServerDiedJustAfterTakingItsLaneForQuiet() throws IOException {
    // An idle server's first store retires a lane. A rehearsal counts the loads before it.
    int[] loads = {0};
    try (Stage stage = new Stage(path())) {
      ServiceWorld world = new ServiceWorld(stage, 0);
      Worker worker = world.worker().open();
      activeCaller(world, worker);
      stage.actor(() -> idle(worker)).stopAfter(access -> access.isCrashPoint() || ++loads[0] < 0);
    }
    try (Stage stage = new Stage(path())) {
      ServiceWorld world = new ServiceWorld(stage, 0);
      Worker worker = world.worker().open();
      Caller caller = activeCaller(world, worker);
      Actor retiring =
          stage.actor(() -> idle(worker)).stopAfter(Access.nth(loads[0], access -> true));
      assertTrue(caller.send());
      retiring.stopAfter(Access::isCrashPoint).kill();
      worker.die();
      assertEquals(0, world.worker().open().serve(), "The lane should have been retired");
      world.settle();
    }
  }

  @Test
  void randomSchedulesKeepTheContract() {
    Scheduler.explore(path(), 0, SEEDS, ServiceSweepTest::play);
  }

  @Test
  @Tag("long")
  void manyMoreSchedulesKeepTheContract() {
    Scheduler.explore(path(), SEEDS, Scheduler.LONG_SEEDS, ServiceSweepTest::play);
  }

  private static void play(Stage stage, SplittableRandom random, Scheduler scheduler) {
    ServiceWorld world = new ServiceWorld(stage, random.nextInt(2));
    Supplier<Life> callers = () -> callerLife(world.caller(), random.split());
    Supplier<Life> workers = () -> workerLife(world.worker());
    scheduler.interleave(List.of(callers, callers, workers, workers));
    world.settle();
  }

  private static Life callerLife(Caller caller, SplittableRandom random) {
    return new Life(
        () -> {
          caller.open();
          for (int step = 0; step < STEPS_PER_LIFE; step++) {
            caller.send();
            caller.poll();
            if (random.nextInt(6) == 0) {
              caller.cancelAll();
            }
          }
        },
        caller::die);
  }

  private static Life workerLife(Worker worker) {
    return new Life(
        () -> {
          worker.open();
          for (int step = 0; step < 2 * STEPS_PER_LIFE; step++) {
            worker.serve();
          }
        },
        worker::die);
  }
}
