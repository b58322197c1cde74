package io.ringpipe.sweep;

import static org.junit.jupiter.api.Assertions.assertTrue;

import java.nio.file.Path;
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

  private Sweep() {}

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
