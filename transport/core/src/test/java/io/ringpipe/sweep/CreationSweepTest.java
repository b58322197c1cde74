package io.ringpipe.sweep;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertNotNull;
import static org.junit.jupiter.api.Assertions.assertTrue;
import static org.junit.jupiter.api.Named.named;

import io.ringpipe.SeatUnavailableException;
import io.ringpipe.internal.file.Creator;
import io.ringpipe.internal.file.Remover;
import io.ringpipe.internal.seat.Segment;
import io.ringpipe.sweep.Sweep.Fate;
import io.ringpipe.sweep.Sweep.Race;
import io.ringpipe.sweep.Sweep.Scene;
import io.ringpipe.testing.FileKind;
import io.ringpipe.testing.Sandbox;
import io.ringpipe.testing.Variant;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Named;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.MethodSource;

/** Kills or pauses the first opener of a name at each step, for every kind of file. */
class CreationSweepTest {
  @RegisterExtension final Sandbox sandbox = new Sandbox();

  static Stream<Named<Function<Stage, AutoCloseable>>> kinds() {
    return Stream.of(FileKind.values())
        .map(kind -> named(kind.name(), stage -> openAnyEnd(kind, stage)));
  }

  /** A pipe has one reader, so its second opener writes. */
  private static AutoCloseable openAnyEnd(FileKind kind, Stage stage) {
    try {
      return FileKind.reader(stage.staged(kind.small(stage.path)));
    } catch (SeatUnavailableException taken) {
      if (kind != FileKind.PIPE) {
        throw taken;
      }
      return FileKind.writer(stage.staged(kind.small(stage.path)));
    }
  }

  @ParameterizedTest
  @EnumSource
  void aChannelWorksWhereverItsCreatorStopped(Variant variant) {
    Sweep.everyFate(
        sandbox.channel("swept"),
        stage -> {
          World world = new World(stage, variant, 4);
          Sending creator = world.newSender();
          return new Scene(
              creator::tryOpen, creator::die, () -> world.openReceiver().poll(1), world::settle);
        });
  }

  @ParameterizedTest
  @MethodSource("kinds")
  void aDeadCreatorsDraftStopsNobodyAndIsCleanedAway(Function<Stage, AutoCloseable> open)
      throws Exception {
    Path path = sandbox.channel("swept");
    int draftsLeft = 0;
    for (int n = 1; ; n++) {
      try (Stage stage = new Stage(path)) {
        Actor creator = stage.actor(() -> open.apply(stage).close());
        if (!creator.runUntil(Access.nth(n, Access::isCrashPoint))) {
          break;
        }
        draftsLeft += killKeepingDrafts(creator);
        open.apply(stage).close();
        cleanDrafts();
        assertEquals(List.of(path), files());
      }
    }
    assertTrue(draftsLeft > 0, "No death left a draft");
  }

  /** An actor deletes its draft as it unwinds, which a killed process would not. */
  private int killKeepingDrafts(Actor creator) throws IOException {
    List<Path> drafts = files().stream().filter(Creator::isDraft).toList();
    for (Path draft : drafts) {
      Files.createLink(sandbox.scratch(draft.getFileName().toString()), draft);
    }
    creator.kill();
    for (Path draft : drafts) {
      Files.move(sandbox.scratch(draft.getFileName().toString()), draft);
    }
    return drafts.size();
  }

  @ParameterizedTest
  @MethodSource("kinds")
  void aPausedCreatorEndsUpInTheSameFileAsARival(Function<Stage, AutoCloseable> open) {
    Sweep.inEveryGap(
        sandbox.channel("swept"),
        stage ->
            new Race(
                () -> stage.keep(open.apply(stage)),
                () -> {
                  cleanDrafts();
                  stage.keep(open.apply(stage));
                },
                () -> {
                  assertEquals(List.of(stage.path), files());
                  assertEquals(2, attached(stage), "Ends in the file");
                }));
  }

  @ParameterizedTest
  @MethodSource("kinds")
  void anOpenerThatDiesKeepsNoSeat(Function<Stage, AutoCloseable> open) {
    Sweep.run(
        sandbox.channel("swept"),
        Fate.DIES,
        Access::isCrashPoint,
        stage -> {
          stage.keep(open.apply(stage));
          return new Scene(
              () -> open.apply(stage).close(),
              () -> {},
              () -> {},
              () -> {
                stage.keep(open.apply(stage));
                assertEquals(2, attached(stage), "Ends in the file");
              });
        });
  }

  private static long attached(Stage stage) {
    try (Segment view = stage.view()) {
      assertNotNull(view);
      return IntStream.range(0, view.seats().used()).filter(view.seats()::isAttached).count();
    }
  }

  private void cleanDrafts() throws IOException {
    files().stream().filter(Creator::isDraft).forEach(Remover::removeDraft);
  }

  private List<Path> files() throws IOException {
    try (Stream<Path> files = Files.list(sandbox.folder())) {
      return files.toList();
    }
  }
}
