package io.ringpipe.sweep;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.ringpipe.ring.Codec;
import io.ringpipe.ring.Ring;
import io.ringpipe.ring.RingQueue;
import io.ringpipe.testing.Letter;
import io.ringpipe.testing.Sandbox;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Supplier;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** A value that was put is taken at most once, and is lost only with a taker that died taking. */
class QueueViewSweepTest {
  private static final int SLOTS = 4;

  @RegisterExtension final Sandbox sandbox = new Sandbox();

  private static final class Queues {
    final Stage stage;
    final Ring ring;
    final Set<Letter> offered = new HashSet<>();
    final Set<Letter> put = new HashSet<>();
    final Set<Letter> taken = new HashSet<>();
    final List<User> users = new ArrayList<>();

    Queues(Stage stage, Ring.Mode mode) {
      this.stage = stage;
      ring =
          stage.staged(
              Ring.at(stage.path).mode(mode).capacity(SLOTS * 64).maxMessageSize(64).seats(10));
    }

    /** One process with one queue. */
    final class User {
      final RingQueue<byte[]> queue = stage.keep(ring.queue(Codec.bytes()));
      final int number = users.size();
      int sequence;
      boolean taking;

      User() {
        users.add(this);
      }

      boolean offer() {
        Letter letter = new Letter(number, sequence++);
        offered.add(letter);
        if (queue.offer(letter.bytes(letter.sequence() % 2 == 0 ? 32 : 64))) {
          return put.add(letter);
        }
        offered.remove(letter);
        return false;
      }

      boolean poll() {
        taking = true;
        byte[] value = queue.poll();
        taking = false;
        if (value != null) {
          Letter letter = Letter.of(value);
          assertTrue(offered.contains(letter), () -> letter + " was never put");
          assertTrue(taken.add(letter), () -> letter + " was taken twice");
        }
        return value != null;
      }

      void putAndTake(int rounds) {
        for (int i = 0; i < rounds; i++) {
          offer();
          poll();
        }
      }

      void die() {
        Actor.posthumously(queue);
      }
    }

    void check() {
      User last = new User();
      for (int empty = 0; empty < 3; ) {
        stage.makePatrolsDue();
        empty = last.poll() ? 0 : empty + 1;
      }
      put.removeAll(taken);
      assertTrue(put.size() <= users.stream().filter(user -> user.taking).count(), put + " lost");
      assertEquals(List.of(0, SLOTS), List.of(last.queue.size(), last.queue.remainingCapacity()));
      for (int i = 0; i < SLOTS; i++) {
        assertTrue(last.offer(), "The queue has lost room");
      }
      assertEquals(List.of(SLOTS, 0), List.of(last.queue.size(), last.queue.remainingCapacity()));
    }
  }

  @ParameterizedTest
  @EnumSource(
      mode = EnumSource.Mode.EXCLUDE,
      names = {"IN_ORDER", "SINGLE_PRODUCER"})
  void aUserDiesAtEveryStore(Ring.Mode mode) {
    int points =
        Sweep.run(
            sandbox.channel("r"),
            Sweep.Fate.DIES,
            Access::isCrashPoint,
            stage -> {
              Queues queues = new Queues(stage, mode);
              queues.new User().offer();
              Queues.User victim = queues.new User();
              return new Sweep.Scene(
                  () -> victim.putAndTake(2), victim::die, () -> {}, queues::check);
            });
    assertTrue(points > 20, "Only " + points + " points were tried");
  }

  @ParameterizedTest
  @EnumSource(
      mode = EnumSource.Mode.EXCLUDE,
      names = {"IN_ORDER", "SINGLE_PRODUCER"})
  void anySchedule(Ring.Mode mode) {
    Scheduler.explore(sandbox.channel("r"), 0, 40, play(mode));
  }

  @Tag("long")
  @ParameterizedTest
  @EnumSource(mode = EnumSource.Mode.EXCLUDE, names = "SINGLE_PRODUCER")
  void manySchedules(Ring.Mode mode) {
    Scheduler.explore(sandbox.channel("r"), 1000, Scheduler.LONG_SEEDS, play(mode));
  }

  private static Scheduler.Play play(Ring.Mode mode) {
    return (stage, random, scheduler) -> {
      Queues queues = new Queues(stage, mode);
      Supplier<Scheduler.Life> lives =
          () -> {
            Queues.User user = queues.new User();
            return new Scheduler.Life(() -> user.putAndTake(6), user::die);
          };
      scheduler.interleave(List.of(lives, lives, lives));
      queues.check();
    };
  }
}
