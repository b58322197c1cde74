package io.ringpipe.sweep;

import static io.ringpipe.sweep.BoardWorld.KEYS;
import static io.ringpipe.sweep.BoardWorld.MAX_KEYS;
import static org.junit.jupiter.api.Named.named;

import io.ringpipe.sweep.BoardWorld.Reader;
import io.ringpipe.sweep.BoardWorld.Writer;
import io.ringpipe.sweep.Scheduler.Life;
import io.ringpipe.sweep.Sweep.Race;
import io.ringpipe.sweep.Sweep.Scene;
import io.ringpipe.testing.Sandbox;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.junit.jupiter.api.Named;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Kills or pauses a board's writer and readers at each access, and interleaves them at random. */
class BoardSweepTest {
  private static final int SEEDS = 150;
  private static final int STEPS_PER_LIFE = 30;

  @RegisterExtension final Sandbox sandbox = new Sandbox();

  static Stream<Named<Consumer<Writer>>> changes() {
    return Stream.of(
        named("add", writer -> writer.put(KEYS - 1)),
        named("remove", writer -> writer.remove(0)),
        named(
            "update twice",
            writer -> {
              writer.put(0);
              writer.put(0);
              writer.advanceWatermark();
            }),
        named(
            "move to another slot",
            writer -> {
              writer.remove(0);
              writer.put(KEYS - 1);
              writer.put(0);
            }));
  }

  /** Opens a writer, and leaves room for one more key. */
  private static Writer nearlyFill(BoardWorld world) {
    Writer writer = world.newWriter().open();
    for (long key = 0; key < MAX_KEYS - 1; key++) {
      writer.put(key);
    }
    return writer;
  }

  @ParameterizedTest
  @MethodSource("changes")
  void theLastWholeValueIsReadableWhereverTheWriterStops(Consumer<Writer> change) {
    Sweep.everyFate(
        sandbox.channel("swept"),
        stage -> {
          BoardWorld world = new BoardWorld(stage);
          Writer writer = nearlyFill(world);
          Reader reader = world.newReader().open();
          reader.readAll();
          return new Scene(
              () -> change.accept(writer),
              writer::die,
              reader::readAll,
              () -> {
                writer.die();
                world.settle();
              });
        });
  }

  @Test
  void aReadIsWholeWhereverTwoUpdatesOverlapIt() {
    Sweep.atEveryPair(
        sandbox.channel("swept"),
        stage -> {
          BoardWorld world = new BoardWorld(stage);
          Writer writer = world.newWriter().open();
          writer.put(0);
          Reader reader = world.newReader().open();
          return new Race(
              () -> reader.get(0),
              () -> {
                writer.put(0);
                writer.put(0);
              },
              reader::readAll);
        });
  }

  /** What one death leaked would go unnoticed, so more writers die than the index has cells. */
  @Test
  void writersThatKeepDyingAtOneStoreLeakNoRoom() throws IOException {
    boolean stopped = true;
    for (int n = 1; stopped; n++) {
      try (Stage stage = new Stage(sandbox.channel("swept"))) {
        BoardWorld world = new BoardWorld(stage);
        world.newReader().open();
        stopped = false;
        for (int life = 0; life < KEYS; life++) {
          long key = life;
          Writer writer = world.newWriter().open();
          writer.remove(Math.max(0, key - 1));
          Actor victim =
              stage.actor(
                  () -> {
                    writer.put(key);
                    writer.remove(key);
                  });
          stopped |= victim.runUntil(Access.nth(n, Access::isCrashPoint));
          victim.kill();
          writer.die();
        }
        world.settle();
      }
    }
  }

  @Test
  void theSuccessorOfADeadWriterMayStopAnywhere() {
    AtomicBoolean stopped = new AtomicBoolean(true);
    for (int n = 1; stopped.get(); n++) {
      int point = n;
      Sweep.run(
          sandbox.channel("swept"),
          Sweep.Fate.DIES,
          Access::isCrashPoint,
          stage -> {
            BoardWorld world = new BoardWorld(stage);
            Writer first = nearlyFill(world);
            world.newReader().open().readAll();
            Actor dying = stage.actor(() -> first.remove(0));
            stopped.set(dying.runUntil(Access.nth(point, Access::isCrashPoint)));
            dying.kill();
            first.die();
            Writer successor = world.newWriter();
            return new Scene(successor::open, successor::die, () -> {}, world::settle);
          });
    }
  }

  @Test
  void everyScheduleKeepsTheContract() {
    Scheduler.explore(sandbox.channel("scheduled"), 0, SEEDS, BoardSweepTest::play);
  }

  @Tag("long")
  @Test
  void manyMoreSchedulesKeepTheContract() {
    Scheduler.explore(
        sandbox.channel("scheduled"), SEEDS, Scheduler.LONG_SEEDS, BoardSweepTest::play);
  }

  private static void play(Stage stage, SplittableRandom random, Scheduler scheduler) {
    BoardWorld world = new BoardWorld(stage);
    long[] keys = random.longs(random.nextInt(1, MAX_KEYS + 3), 0, KEYS).toArray();
    List<Supplier<Life>> cast = new ArrayList<>();
    cast.add(() -> writerLife(world.newWriter(), keys, random.split()));
    for (int readers = random.nextInt(1, 4); readers > 0; readers--) {
      cast.add(() -> readerLife(world.newReader(), keys, random.split()));
    }
    scheduler.interleave(cast);
    world.settle();
  }

  private static Life writerLife(Writer writer, long[] keys, SplittableRandom random) {
    return new Life(
        () -> {
          writer.open();
          for (int step = 0; step < STEPS_PER_LIFE; step++) {
            long key = keys[random.nextInt(keys.length)];
            switch (random.nextInt(8)) {
              case 0 -> writer.advanceWatermark();
              case 1, 2 -> writer.remove(key);
              default -> writer.put(key);
            }
          }
          writer.close();
        },
        writer::die);
  }

  private static Life readerLife(Reader reader, long[] keys, SplittableRandom random) {
    return new Life(
        () -> {
          reader.open();
          for (int step = 0; step < STEPS_PER_LIFE; step++) {
            switch (random.nextInt(8)) {
              case 0 -> reader.readWatermark();
              case 1 -> reader.list();
              case 2, 3, 4 -> reader.pollChanges();
              default -> reader.get(keys[random.nextInt(keys.length)]);
            }
          }
        },
        reader::die);
  }
}
