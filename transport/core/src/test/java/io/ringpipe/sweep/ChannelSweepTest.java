package io.ringpipe.sweep;

import static org.junit.jupiter.api.Assertions.assertTrue;
import static org.junit.jupiter.params.provider.Arguments.arguments;

import io.ringpipe.internal.end.OpenEnd;
import io.ringpipe.internal.file.Header;
import io.ringpipe.sweep.Sweep.Fate;
import io.ringpipe.sweep.Sweep.Scene;
import io.ringpipe.testing.Sandbox;
import io.ringpipe.testing.Variant;
import java.util.Arrays;
import java.util.List;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

/** Kills or pauses a participant after each store of each operation, on every kind of channel. */
class ChannelSweepTest {
  private static final int PLACES = 4;
  private static final int FULL = Integer.MAX_VALUE;

  /**
   * How many messages have been through the channel, how many more wait in it, and whether its
   * receiver spins for each.
   */
  private record Level(int consumed, int waiting, boolean awaited) {
    Level(int consumed, int waiting) {
      this(consumed, waiting, false);
    }
  }

  /**
   * A new file, where a pipe must grow; one about to wrap and reuse; a full one; and two that have
   * had enough lone messages for the ends to take their short cuts.
   */
  private static final List<Level> LEVELS =
      List.of(
          new Level(0, 0),
          new Level(2 * PLACES - 3, 2),
          new Level(PLACES - 1, FULL),
          new Level(18, 2),
          new Level(5, 1, true));

  @RegisterExtension final Sandbox sandbox = new Sandbox();

  static Stream<Arguments> operations() {
    return Arrays.stream(Variant.values())
        .filter(Variant::isOneFile)
        .flatMap(
            variant ->
                Operation.all().stream()
                    .filter(operation -> operation.appliesTo().test(variant))
                    .map(operation -> arguments(variant, operation)));
  }

  @ParameterizedTest(name = "{0}: {1}")
  @MethodSource("operations")
  void theContractHoldsWhicheverStoreIsTheLast(Variant variant, Operation operation) {
    int points = 0;
    for (Level level : LEVELS) {
      for (Fate fate : Fate.values()) {
        points += sweep(variant, operation, PLACES, level, fate, Access::isCrashPoint);
      }
    }
    assertTrue(points > 0, "The operation stored nothing");
  }

  @Tag("long")
  @ParameterizedTest(name = "{0}: {1}")
  @MethodSource("operations")
  void theContractHoldsWhicheverLoadGoesStale(Variant variant, Operation operation) {
    for (int places : new int[] {2, 8}) {
      for (int consumed : new int[] {0, places - 1, 2 * places}) {
        for (int waiting : new int[] {0, places / 2, FULL}) {
          Level level = new Level(consumed, waiting);
          sweep(variant, operation, places, level, Fate.DIES, Access::isCrashPoint);
          sweep(variant, operation, places, level, Fate.IS_PAUSED, access -> true);
        }
      }
    }
  }

  private int sweep(
      Variant variant,
      Operation operation,
      int places,
      Level level,
      Fate fate,
      Predicate<Access> points) {
    try {
      return Sweep.run(
          sandbox.channel("swept"),
          fate,
          points,
          stage -> {
            stage.patrolsTakeTime = false;
            stage.hurried = level.awaited;
            World world = new World(stage, variant, places);
            Operation.Act act = operation.prepare().apply(world, bringTo(level, world));
            stage.makePatrolsDue();
            return scene(world, act);
          });
    } catch (AssertionError e) {
      throw new AssertionError(places + " places, " + level + ". " + e.getMessage(), e);
    }
  }

  private static Operation.Pair bringTo(Level level, World world) {
    Sending sender = world.openSender();
    Receiving receiver = world.openReceiver();
    if (level.awaited) {
      ((OpenEnd) receiver.end()).segment().memory().putLong(Header.SPREAD_HINT_OFFSET, 1);
    }
    for (int i = 0; i < level.consumed; i++) {
      spinIfAwaited(level, receiver);
      assertTrue(sender.send(Message.MAX_LENGTH));
      receiver.poll(2);
    }
    // Each side has slept before, so that the other has a doorbell to answer.
    receiver.pollOrNap(1);
    spinIfAwaited(level, receiver);
    if (level.waiting == FULL) {
      world.fill(sender);
      sender.sendOrNap(Message.MAX_LENGTH);
    } else {
      for (int i = 0; i < level.waiting; i++) {
        sender.send(Message.MAX_LENGTH);
      }
    }
    return new Operation.Pair(sender, receiver);
  }

  private static void spinIfAwaited(Level level, Receiving receiver) {
    for (int polls = 0; level.awaited && polls < 4; polls++) {
      receiver.poll(1);
    }
  }

  private static Scene scene(World world, Operation.Act act) {
    Participant<?> victim = act.victim();
    return new Scene(
        act.script(),
        victim::die,
        () -> {
          // Where a side has one seat, this also tries to take it from the paused victim.
          if (othersOpen(world.senders, victim).isEmpty()) {
            world.newSender().tryOpen();
          }
          if (othersOpen(world.receivers, victim).isEmpty()) {
            world.newReceiver().tryOpen();
          }
          world.work(othersOpen(world.senders, victim), othersOpen(world.receivers, victim));
        },
        world::settle);
  }

  private static <P extends Participant<?>> List<P> othersOpen(List<P> all, Participant<?> victim) {
    return all.stream().filter(other -> other != victim && other.isOpen()).toList();
  }
}
