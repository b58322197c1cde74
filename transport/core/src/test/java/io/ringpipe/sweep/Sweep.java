package io.ringpipe.sweep;

import static org.junit.jupiter.api.Assertions.assertTrue;

import java.nio.file.Path;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Function;
import java.util.function.Predicate;
import org.junit.jupiter.api.function.Executable;

/** Plays a scene again and again, stopping its victim one access later each time. */
final class Sweep {
  enum Fate {
    DIES,
    IS_PAUSED
  }

  /**
   * What happens around one stop.
   *
   * @param operation what the victim does
   * @param death closes the victim's ends posthumously
   * @param meanwhile what the others do while the victim is paused
   * @param check runs last, and checks the contract
   */
  record Scene(Executable operation, Executable death, Executable meanwhile, Executable check) {}

  /** Two scripts that run at once, and the check of the contract afterwards. */
  record Race(Executable first, Executable second, Executable check) {}

  private Sweep() {}

  /** Runs all of the second script after each access of the first in turn. */
  static void inEveryGap(Path path, Function<Stage, Race> setUp) {
    run(
        path,
        Fate.IS_PAUSED,
        access -> true,
        setUp.andThen(race -> new Scene(race.first, () -> {}, race.second, race.check)));
  }

  /**
   * Stops both scripts, at every pair of accesses, then finishes the first and last the second.
   * Both have a store buffer.
   */
  static void atEveryPair(Path path, Function<Stage, Race> setUp) {
    AtomicBoolean stopped = new AtomicBoolean(true);
    for (int n = 1; stopped.get(); n++) {
      int point = n;
      inEveryGap(
          path,
          stage -> {
            Race race = setUp.apply(stage);
            stage.buffersStores = true;
            Actor first = stage.actor(race.first);
            stopped.set(first.runUntil(Access.nth(point, access -> true)));
            return new Race(race.second, first::finish, race.check);
          });
    }
  }

  /** Kills the victim after each store, and pauses it after each access. */
  static void everyFate(Path path, Function<Stage, Scene> setUp) {
    run(path, Fate.DIES, Access::isCrashPoint, setUp);
    run(path, Fate.IS_PAUSED, access -> true, setUp);
  }

  /** Stops the victim at each of the points in turn, and last lets it finish. Returns how many. */
  static int run(Path path, Fate fate, Predicate<Access> points, Function<Stage, Scene> setUp) {
    for (int n = 1; ; n++) {
      Access stoppedAfter = null;
      try (Stage stage = new Stage(path)) {
        Scene scene = setUp.apply(stage);
        Actor victim = stage.actor(scene.operation);
        boolean stopped = victim.runUntil(Access.nth(n, points));
        stoppedAfter = victim.last();
        assertTrue(stoppedAfter != null, "The operation never touched the file");
        if (fate == Fate.DIES) {
          victim.kill();
          scene.death.execute();
        } else {
          scene.meanwhile.execute();
          victim.finish();
        }
        scene.check.execute();
        if (!stopped) {
          return n - 1;
        }
      } catch (Throwable e) {
        throw new AssertionError(
            "When the victim " + fate + " at point " + n + ", " + stoppedAfter + ": " + e, e);
      }
    }
  }
}
