package io.ringpipe.sweep;

import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import java.util.function.Supplier;
import java.util.stream.LongStream;
import org.junit.jupiter.api.function.Executable;

/** Interleaves participants at their accesses, and kills some, as a seed dictates. */
final class Scheduler {
  /** Replays one schedule. */
  static final String SEED_PROPERTY = "sweep.seed";

  /** How many seeds the long forms play. */
  static final int LONG_SEEDS = Integer.getInteger("sweep.seeds", 5000);

  private static final int MOST_DEATHS = 3;
  private static final int TURNS_PER_DEATH = 12;
  private static final int TURNS_PER_PATROL = 6;
  private static final int TURNS_PER_STALL = 5;

  /** One process: what it does, and how its ends are closed if it is killed. */
  record Life(Executable script, Runnable death) {}

  /** Sets a scene up, has the scheduler play it, and checks the outcome. */
  interface Play {
    void perform(Stage stage, SplittableRandom random, Scheduler scheduler) throws Throwable;
  }

  private final class Part {
    final Supplier<Life> lives;
    Life life;
    Actor actor;
    int stalledUntil;

    Part(Supplier<Life> lives) {
      this.lives = lives;
      beBorn();
    }

    void beBorn() {
      life = lives.get();
      actor = stage.actor(life.script);
    }
  }

  private final Stage stage;
  private final SplittableRandom random;
  private long fingerprint;

  private Scheduler(Stage stage, SplittableRandom random) {
    this.stage = stage;
    this.random = random;
  }

  /** Plays a range of seeds, or only the one that {@link #SEED_PROPERTY} names. */
  static void explore(Path path, long firstSeed, int count, Play play) {
    Long chosen = Long.getLong(SEED_PROPERTY);
    (chosen == null ? LongStream.range(firstSeed, firstSeed + count) : LongStream.of(chosen))
        .forEach(seed -> replay(path, seed, play));
  }

  /** Plays one seed, and returns a hash of all the accesses in their order. */
  static long replay(Path path, long seed, Play play) {
    SplittableRandom random = new SplittableRandom(seed);
    try (Stage stage = new Stage(path)) {
      Scheduler scheduler = new Scheduler(stage, random.split());
      play.perform(stage, random, scheduler);
      return scheduler.fingerprint;
    } catch (Throwable e) {
      throw new AssertionError("Replay with -D" + SEED_PROPERTY + "=" + seed + ": " + e, e);
    }
  }

  /** Runs each part to its end. One that is killed starts a new life. */
  void interleave(List<Supplier<Life>> cast) {
    List<Part> parts = new ArrayList<>(cast.stream().map(Part::new).toList());
    int deathsLeft = random.nextInt(MOST_DEATHS + 1);
    for (int turn = 0; !parts.isEmpty(); turn++) {
      Part part = parts.get(random.nextInt(parts.size()));
      if (turn < part.stalledUntil) {
        continue;
      }
      if (oneIn(TURNS_PER_PATROL)) {
        stage.makePatrolsDue();
      }
      // Short turns find the narrow races; long ones, and stalls, let the others get laps ahead.
      int accesses = 1 + random.nextInt(1 << random.nextInt(1, 8));
      if (!part.actor.runUntil(Access.nth(accesses, this::record))) {
        parts.remove(part);
      } else if (deathsLeft > 0 && oneIn(TURNS_PER_DEATH)) {
        deathsLeft--;
        part.actor.kill();
        part.life.death.run();
        part.beBorn();
      } else if (oneIn(TURNS_PER_STALL)) {
        part.stalledUntil = turn + random.nextInt(40);
      }
    }
  }

  private boolean oneIn(int chances) {
    return random.nextInt(chances) == 0;
  }

  private boolean record(Access access) {
    fingerprint = 31 * (31 * fingerprint + access.offset()) + access.kind().name().hashCode();
    return true;
  }
}
