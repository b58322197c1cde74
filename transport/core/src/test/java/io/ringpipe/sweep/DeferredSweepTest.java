package io.ringpipe.sweep;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.ringpipe.ControlledHandler.Action;
import io.ringpipe.ring.Ring;
import io.ringpipe.testing.Sandbox;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.TreeSet;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Workers that defer their jobs die at every store, in handlers and between them. */
class DeferredSweepTest {
  private static final int JOBS = 5;
  private static final int POISON = 3;
  private static final int MOST_ATTEMPTS = 3;

  /** Where the poison job kills its worker. The actor is stopped there and never goes on. */
  private static final Access FATAL = new Access(Access.Kind.USER_CODE, -2, 0);

  @RegisterExtension final Sandbox sandbox = new Sandbox();

  /** Follows the manual: it drops a job that has had too many attempts. */
  private static final class Batcher {
    final Jobs.Worker worker;
    final Set<Integer> dropped;
    final List<Integer> batch = new ArrayList<>();

    Batcher(Jobs jobs, Set<Integer> dropped) {
      worker = jobs.worker();
      this.dropped = dropped;
    }

    int poll(boolean poisonKillsHandler) {
      return worker.poll(
          100,
          job -> {
            if (worker.end.attempts() > MOST_ATTEMPTS) {
              dropped.add(job);
            } else if (job == POISON && poisonKillsHandler) {
              Actor.reached(FATAL);
            } else {
              batch.add(job);
            }
            return Action.DEFER;
          });
    }

    void finishBatch() {
      if (batch.contains(POISON)) {
        Actor.reached(FATAL);
      }
      batch.clear();
      worker.consumeDeferred();
    }

    void runOneBatch(boolean poisonKillsHandler) {
      while (poll(poisonKillsHandler) > 0) {}
      finishBatch();
    }
  }

  private interface Routine {
    void run(Batcher batcher);
  }

  /** Starts one worker after another until one survives, and returns how many died. */
  private static int runUntilOneSurvives(
      Stage stage, Jobs jobs, Set<Integer> dropped, Routine routine) {
    for (int deaths = 0; ; deaths++) {
      assertTrue(deaths < 10, "The poison job is never dropped");
      Batcher batcher = new Batcher(jobs, dropped);
      Actor actor = stage.actor(() -> routine.run(batcher));
      if (!actor.runUntil(FATAL::equals)) {
        return deaths;
      }
      actor.kill();
      batcher.worker.die();
    }
  }

  @ParameterizedTest
  @EnumSource(
      mode = EnumSource.Mode.EXCLUDE,
      names = {"IN_ORDER", "SINGLE_PRODUCER"})
  void onlyThePoisonJobIsDroppedWhereverAnotherWorkerDies(Ring.Mode mode) {
    for (boolean afterPoison : List.of(false, true)) {
      int points =
          Sweep.run(
              sandbox.channel("r"),
              Sweep.Fate.DIES,
              Access::isCrashPoint,
              stage -> {
                Jobs jobs = new Jobs(stage, mode);
                jobs.send(JOBS);
                Set<Integer> dropped = new TreeSet<>();
                if (afterPoison) {
                  Batcher first = new Batcher(jobs, dropped);
                  stage.actor(() -> first.runOneBatch(true)).stopAfter(FATAL::equals).kill();
                  first.worker.die();
                }
                Jobs.Worker victim = jobs.worker();
                return new Sweep.Scene(
                    () -> {
                      while (victim.poll(2, job -> job == JOBS - 1 ? Action.LEAVE : Action.DEFER)
                          > 0) {
                        Actor.reached(Access.USER_CODE);
                      }
                    },
                    victim::die,
                    () -> {},
                    () -> {
                      runUntilOneSurvives(
                          stage, jobs, dropped, batcher -> batcher.runOneBatch(true));
                      assertEquals(Set.of(POISON), dropped);
                      jobs.finish();
                    });
              });
      assertTrue(points > 3 * JOBS, "Only " + points + " points were tried");
    }
  }

  @ParameterizedTest
  @EnumSource
  void aJobThatKillsItsBatchIsFoundByRetryingSingly(Ring.Mode mode) throws Exception {
    try (Stage stage = new Stage(sandbox.channel("r"))) {
      Jobs jobs = new Jobs(stage, mode);
      jobs.send(JOBS);
      Set<Integer> dropped = new TreeSet<>();
      runUntilOneSurvives(
          stage,
          jobs,
          dropped,
          batcher -> {
            while (batcher.poll(false) > 0) {
              batcher.finishBatch();
            }
          });
      assertEquals(Set.of(POISON), dropped);
      jobs.finish();
    }
  }

  @ParameterizedTest
  @EnumSource
  void aFatalBatchThatSpansPollsIsDroppedInTheEnd(Ring.Mode mode) throws Exception {
    try (Stage stage = new Stage(sandbox.channel("r"))) {
      Jobs jobs = new Jobs(stage, mode);
      jobs.send(JOBS);
      Set<Integer> dropped = new TreeSet<>();
      int deaths = runUntilOneSurvives(stage, jobs, dropped, batcher -> batcher.runOneBatch(false));
      assertTrue(dropped.contains(POISON) && deaths <= MOST_ATTEMPTS + 1, deaths + " deaths");
      jobs.finish();
    }
  }

  @ParameterizedTest
  @EnumSource(
      mode = EnumSource.Mode.EXCLUDE,
      names = {"IN_ORDER", "SINGLE_PRODUCER"})
  void anyScheduleChargesEachJobForItsOwnFailures(Ring.Mode mode) {
    Scheduler.explore(sandbox.channel("r"), 0, 60, play(mode));
  }

  @Tag("long")
  @ParameterizedTest
  @EnumSource
  void manySchedules(Ring.Mode mode) {
    Scheduler.explore(sandbox.channel("r"), 1000, Scheduler.LONG_SEEDS, play(mode));
  }

  private static Scheduler.Play play(Ring.Mode mode) {
    return (stage, random, scheduler) -> {
      stage.patrolsTakeTime = random.nextBoolean();
      Jobs jobs = new Jobs(stage, mode);
      jobs.send(Jobs.SLOTS);
      List<Supplier<Scheduler.Life>> cast = new ArrayList<>();
      for (int i = 0; i < 3; i++) {
        cast.add(
            () -> {
              Jobs.Worker worker = jobs.worker();
              SplittableRandom choices = random.split();
              return new Scheduler.Life(() -> work(jobs, worker, choices), worker::die);
            });
      }
      scheduler.interleave(cast);
      jobs.finish();
    };
  }

  private static void work(Jobs jobs, Jobs.Worker worker, SplittableRandom choices) {
    Action[] actions = {
      Action.DEFER, Action.DEFER, Action.CONSUME, Action.CONSUME_AND_STOP, Action.LEAVE
    };
    for (int polls = 0; polls < 8; polls++) {
      worker.poll(1 + choices.nextInt(4), job -> actions[choices.nextInt(actions.length)]);
      Actor.reached(Access.USER_CODE);
      // On a thread that is no actor's, so that the one producer is never stopped inside a send.
      CompletableFuture.runAsync(jobs::fill, task -> new Thread(task).start()).join();
    }
    worker.consumeDeferred();
  }
}
