package io.ringpipe.sweep;

import static io.ringpipe.sweep.Message.MAX_LENGTH;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertNotEquals;

import io.ringpipe.EndClosedException;
import io.ringpipe.internal.end.OpenEnd;
import io.ringpipe.internal.memory.Memory;
import io.ringpipe.internal.seat.Segment;
import io.ringpipe.internal.wait.Doorbell;
import io.ringpipe.sweep.Sweep.Race;
import io.ringpipe.testing.Sandbox;
import io.ringpipe.testing.Variant;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.function.BiFunction;
import java.util.function.Function;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.function.Executable;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Another thread closes an end in every gap between two accesses of a call. */
class CloseTrapTest {
  private static final int PLACES = 4;

  /** Enough that one of them gets the number of the descriptor that was just closed. */
  private static final int BYSTANDERS = 8;

  @RegisterExtension final Sandbox sandbox = new Sandbox();

  /** Sweeps an empty channel, one where a pipe must grow, and a full one. */
  private void atEveryLevel(Variant variant, BiFunction<World, Operation.Pair, Race> setUp) {
    for (int sent : new int[] {0, 1, PLACES}) {
      Sweep.inEveryGap(
          sandbox.channel("closed"),
          stage -> {
            World world = new World(stage, variant, PLACES);
            Operation.Pair pair = new Operation.Pair(world.openSender(), world.openReceiver());
            for (int i = 0; i < sent; i++) {
              pair.sender().send(MAX_LENGTH);
            }
            stage.makePatrolsDue();
            return setUp.apply(world, pair);
          });
    }
  }

  @ParameterizedTest
  @EnumSource
  void aStragglingSendArrivesOrThrowsAndTouchesNoOtherFile(Variant variant) {
    atEveryLevel(
        variant, (world, pair) -> closeDuring(pair.sender(), () -> pair.sender().send(MAX_LENGTH)));
  }

  @ParameterizedTest
  @EnumSource
  void aStragglingPollKeepsItsMessageAndThenGivesUpTheSeat(Variant variant) {
    atEveryLevel(
        variant, (world, pair) -> closeDuring(pair.receiver(), () -> pair.receiver().poll(2)));
  }

  private Race closeDuring(Participant<?> straggler, Executable call) {
    Stage stage = straggler.world.stage;
    Path bystander = sandbox.scratch("bystander");
    long id = ((OpenEnd) straggler.end()).segment().id();
    return new Race(
        unlessClosed(call),
        () -> {
          straggler.end().close();
          for (int i = 0; i < BYSTANDERS; i++) {
            stage.keep(new RandomAccessFile(bystander.toFile(), "rw"));
          }
        },
        () -> {
          assertEquals(0, Files.size(bystander), "The length of another file");
          try (Segment view = stage.view()) {
            assertFalse(view.isAlive(id), "Neither the call nor the close tore down");
          }
          straggler.close();
          straggler.world.settle();
        });
  }

  @ParameterizedTest
  @EnumSource
  void aStragglingOwnerKeepsItsLockAndLeavesNoNotice(LockWorld.Kind kind) {
    Sweep.inEveryGap(
        sandbox.channel("closed"),
        stage -> {
          LockWorld world = new LockWorld(stage, kind);
          LockWorld.User user = world.openUser();
          return new Race(
              unlessClosed(user::lockAndAdd),
              user::closeFromOutside,
              () -> {
                try (Segment view = stage.view()) {
                  assertFalse(view.seats().isAttached(0), "The end outlasts its owner");
                }
                world.settle();
              });
        });
  }

  @Test
  void aStragglingChangeOfABoardIsMadeWhollyOrNotAtAll() {
    Sweep.inEveryGap(
        sandbox.channel("closed"),
        stage -> {
          BoardWorld world = new BoardWorld(stage);
          BoardWorld.Writer writer = world.newWriter().open();
          writer.put(0);
          return new Race(
              unlessClosed(
                  () -> {
                    writer.put(1);
                    writer.remove(0);
                  }),
              writer::close,
              world::settle);
        });
  }

  private static Executable unlessClosed(Executable call) {
    return () -> {
      try {
        call.execute();
      } catch (EndClosedException allowed) {
        // The model takes a message whose send threw as one that may or may not have gone.
      }
    };
  }

  @ParameterizedTest
  @EnumSource
  void aCloseRingsInTheFileAndNotInTheBlankPages(Variant variant) throws IOException {
    try (Stage stage = new Stage(sandbox.channel("closed"))) {
      World world = new World(stage, variant, PLACES);
      Sending sender = world.openSender();
      Receiving receiver = world.openReceiver();
      requireRungByClose(receiver, Doorbell::forData);
      requireRungByClose(sender, Doorbell::forSpace);
    }
  }

  private static void requireRungByClose(Participant<?> closer, Function<Memory, Doorbell> bell) {
    int raised = bell.apply(((OpenEnd) closer.end()).segment().memory()).raise();
    closer.close();
    try (Segment view = closer.world.stage.view()) {
      assertNotEquals(raised, bell.apply(view.memory()).word());
    }
  }
}
