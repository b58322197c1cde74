package io.ringpipe.sweep;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.ringpipe.ControlledHandler.Action;
import io.ringpipe.ring.Ring;
import io.ringpipe.ring.RingConsumer;
import io.ringpipe.testing.Inbox;
import io.ringpipe.testing.Sandbox;
import java.util.List;
import java.util.Set;
import java.util.function.Predicate;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Stops a worker at every step of taking, adopting and giving up a lease or a dead letter. */
class LeaseSweepTest {
  private static final Predicate<Access> IN_HANDLER = Access.USER_CODE::equals;

  @RegisterExtension final Sandbox sandbox = new Sandbox();

  private static void dieInHandler(Stage stage, Jobs.Worker worker) {
    stage.actor(() -> worker.poll(1, job -> Action.CONSUME)).stopAfter(IN_HANDLER).kill();
    worker.die();
  }

  /** Takes the ring round twice, as far as it will go. */
  private static void runLaps(Jobs jobs) {
    Jobs.Worker other = jobs.worker();
    for (int lap = 0; lap < 2; lap++) {
      other.drain();
      jobs.fill();
    }
  }

  @ParameterizedTest
  @EnumSource(names = {"CONSUME", "DEFER", "LEAVE"})
  void aDeathBetweenLeasingAndFreeingTheSlotLeavesOneMessage(Action answer) {
    Sweep.everyFate(
        sandbox.channel("r"),
        stage -> {
          Jobs jobs = new Jobs(stage, Ring.Mode.LEASED);
          jobs.send(2);
          Jobs.Worker victim = jobs.worker();
          return new Sweep.Scene(
              () -> {
                victim.poll(2, job -> answer);
                victim.consumeDeferred();
              },
              victim::die,
              () -> runLaps(jobs),
              jobs::finish);
        });
  }

  @Test
  void anAdopterDiesAtEveryStoreAfterEveryDeath() {
    boolean[] stopped = {true};
    for (int n = 1; stopped[0]; n++) {
      int point = n;
      Sweep.run(
          sandbox.channel("r"),
          Sweep.Fate.DIES,
          Access::isCrashPoint,
          stage -> {
            Jobs jobs = new Jobs(stage, Ring.Mode.LEASED);
            jobs.send(1);
            Jobs.Worker first = jobs.worker();
            Actor actor = stage.actor(() -> first.poll(1, job -> Action.CONSUME));
            stopped[0] = actor.runUntil(Access.nth(point, Access::isCrashPoint));
            actor.kill();
            first.die();
            Jobs.Worker second = jobs.worker();
            return new Sweep.Scene(second::drain, second::die, () -> {}, jobs::finish);
          });
    }
  }

  @Test
  void twoAdoptersRaceForOneLease() {
    Sweep.inEveryGap(
        sandbox.channel("r"),
        stage -> {
          Jobs jobs = new Jobs(stage, Ring.Mode.LEASED);
          jobs.send(2);
          dieInHandler(stage, jobs.worker());
          Jobs.Worker first = jobs.worker();
          return new Sweep.Race(
              () -> first.poll(2, job -> Action.CONSUME), () -> runLaps(jobs), jobs::finish);
        });
  }

  @Test
  void aLeaseThatIsFilledAndHandedBackIsNotTakenForEmpty() {
    Sweep.inEveryGap(
        sandbox.channel("r"),
        stage -> {
          Jobs jobs = new Jobs(stage, Ring.Mode.LEASED);
          jobs.send(3);
          Jobs.Worker first = jobs.worker();
          Jobs.Worker second = jobs.worker();
          return new Sweep.Race(
              () -> first.poll(1, job -> Action.CONSUME),
              () -> second.poll(1, job -> Action.LEAVE),
              jobs::finish);
        });
  }

  @Test
  void aSeatsNextHoldersLeaveALeaseThatNobodyHasAdopted() throws Exception {
    try (Stage stage = new Stage(sandbox.channel("r"))) {
      Jobs jobs = new Jobs(stage, Ring.Mode.LEASED);
      jobs.send(4);
      // It looks for orphans now, and takes a new job before it looks again.
      Jobs.Worker unaware = jobs.worker();
      Jobs.Worker doomed = jobs.worker();
      unaware.poll(1, job -> Action.DEFER);
      dieInHandler(stage, doomed);
      jobs.ring.producer().close();
      jobs.ring.consumer().close();
      unaware.poll(1, job -> Action.CONSUME);
      assertTrue(jobs.job(2).done && !jobs.job(1).mayBeDone, "The lease was adopted too early");
      jobs.finish();
      assertEquals(2, jobs.job(1).lastAttempt);
    }
  }

  @ParameterizedTest
  @EnumSource(names = {"PER_SLOT", "LEASED"})
  void aDeathWhileMovingADeadLetterLosesNothingAndMovesNoOther(Ring.Mode mode) {
    Ring dead = Ring.at(sandbox.channel("dead")).capacity(1024).maxMessageSize(Jobs.MAX_LENGTH);
    RingConsumer letters = sandbox.keep(dead.consumer());
    Sweep.run(
        sandbox.channel("r"),
        Sweep.Fate.DIES,
        Access::isCrashPoint,
        stage -> {
          Jobs jobs = new Jobs(stage, mode);
          Ring ring = jobs.ring.deadLetters(dead, 2);
          jobs.send(3);
          for (int deaths = 0; deaths < 2; deaths++) {
            Jobs.Worker worker = jobs.worker(ring);
            stage
                .actor(
                    () -> {
                      while (worker.poll(3, job -> Action.DEFER) > 0) {}
                    })
                .stopAfter(Access.nth(2, IN_HANDLER))
                .kill();
            worker.die();
          }
          Jobs.Worker victim = jobs.worker(ring);
          return new Sweep.Scene(
              () -> {
                while (victim.poll(3, job -> Action.DEFER) > 0) {}
              },
              victim::die,
              () -> {},
              () -> {
                jobs.worker(ring).drain();
                List<Long> moved = new Inbox(letters).pollUntil(0).sequences();
                assertEquals(Set.of(1L), Set.copyOf(moved));
                assertTrue(moved.size() <= 2 && !jobs.job(1).mayBeDone, moved.toString());
                jobs.job(1).done = true;
                jobs.job(1).mayBeDone = true;
                jobs.finish();
              });
        });
  }
}
