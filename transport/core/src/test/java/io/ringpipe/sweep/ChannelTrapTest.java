package io.ringpipe.sweep;

import static io.ringpipe.ControlledHandler.Action.DEFER;
import static io.ringpipe.sweep.Message.MAX_LENGTH;
import static io.ringpipe.sweep.Message.MIN_LENGTH;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.ringpipe.sweep.Sweep.Race;
import io.ringpipe.sweep.Sweep.Scene;
import io.ringpipe.testing.Sandbox;
import io.ringpipe.testing.Variant;
import java.io.IOException;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Function;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * The interleavings that break the obvious implementation of each channel. Each is tried in every
 * gap between two accesses, so none depends on where the code has its window.
 */
class ChannelTrapTest {
  private static final int PLACES = 4;

  @RegisterExtension final Sandbox sandbox = new Sandbox();

  private void inEveryGap(Variant variant, Function<World, Race> setUp) {
    Sweep.inEveryGap(
        sandbox.channel("trap"), stage -> setUp.apply(new World(stage, variant, PLACES)));
  }

  private void atEveryPair(Variant variant, Function<World, Race> setUp) {
    Sweep.atEveryPair(sandbox.channel("trap"), stage -> setUp.apply(new World(stage, variant, 2)));
  }

  private static void send(Sending sender, int count) {
    for (int i = 0; i < count; i++) {
      assertTrue(sender.send(MAX_LENGTH));
    }
  }

  @Test
  void aPipeKeepsADrainedChunkUntilItsReaderHasFollowedTheLink() {
    inEveryGap(
        Variant.PIPE,
        world -> {
          Sending writer = world.openSender();
          Receiving reader = world.openReceiver();
          world.fill(writer);
          return new Race(
              () -> {
                reader.poll(1);
                reader.poll(1);
              },
              () -> world.fill(writer),
              world::settle);
        });
  }

  @Test
  void aPipesReaderThatDiesWhileConsumingItsLastMessagesLeavesNoChunkHeld() {
    Sweep.everyFate(
        sandbox.channel("trap"),
        stage -> {
          World world = new World(stage, Variant.PIPE, 2);
          send(world.openSender(), 2);
          Receiving reader = world.openReceiver();
          assertEquals(2, reader.answer(DEFER, DEFER));
          return new Scene(reader::consumeDeferred, reader::die, () -> {}, world::settle);
        });
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aPipeNeverShowsTheUnflushedFramesBeyondASuccessorsMessage(boolean dies) throws IOException {
    for (int length = MIN_LENGTH; length <= MAX_LENGTH; length += Long.BYTES) {
      try (Stage stage = new Stage(sandbox.channel("trap"))) {
        World world = new World(stage, Variant.PIPE, PLACES);
        Receiving reader = world.openReceiver();
        Sending first = world.openSender();
        for (int frames = 0; frames < 10; frames++) {
          assertTrue(first.write(MIN_LENGTH, false));
        }
        if (dies) {
          first.die();
        } else {
          first.close();
        }
        assertTrue(world.openSender().send(length));
        assertEquals(1, reader.poll(10) + reader.poll(10) + reader.poll(10));
        world.settle();
      }
    }
  }

  @ParameterizedTest
  @EnumSource(names = {"RING", "RING_IN_ORDER", "RING_SINGLE_PRODUCER", "RING_LEASED"})
  void aRepairSparesAClaimWhoseOwnerCommitsAndMovesOn(Variant variant) {
    inEveryGap(
        variant,
        world -> {
          Sending owner = world.openSender();
          Receiving repairer = world.openReceiver();
          assertTrue(owner.claim(MAX_LENGTH));
          world.stage.makePatrolsDue();
          return new Race(
              () -> repairer.poll(1),
              () -> {
                owner.commit();
                send(owner, 1);
              },
              world::settle);
        });
  }

  @ParameterizedTest
  @EnumSource(names = {"RING", "RING_IN_ORDER", "RING_LEASED"})
  void anIdleLoserOfTheLastSlotDoesNotShieldTheDeadWinnersClaim(Variant variant) {
    inEveryGap(
        variant,
        world -> {
          send(world.openSender(), PLACES - 1);
          Sending loser = world.openSender();
          Sending winner = world.openSender();
          return new Race(
              () -> loser.send(MAX_LENGTH),
              () -> {
                winner.claim(MAX_LENGTH);
                winner.die();
              },
              world::settle);
        });
  }

  @ParameterizedTest
  @ValueSource(ints = {0, 1, 2})
  void aConsumerThatMeantToTakeARunDoesNotOwnIt(int lapsMeanwhile) {
    inEveryGap(
        Variant.RING,
        world -> {
          Sending producer = world.openSender();
          Receiving slow = world.openReceiver();
          Receiving quick = world.openReceiver();
          send(producer, 2);
          return new Race(
              () -> slow.answer(DEFER, DEFER),
              () -> {
                for (int lap = 0; lap < lapsMeanwhile; lap++) {
                  world.fill(producer);
                  quick.poll(PLACES);
                }
                world.fill(producer);
                quick.answer(DEFER, DEFER);
                quick.die();
              },
              world::settle);
        });
  }

  @Test
  void onlyOneOfTwoConsumersAdoptsADeadOnesRun() {
    inEveryGap(
        Variant.RING,
        world -> {
          send(world.openSender(), 2);
          Receiving first = world.openReceiver();
          Receiving second = world.openReceiver();
          Receiving dead = world.openReceiver();
          dead.answer(DEFER, DEFER);
          // Both catch up, so that their next polls are stuck, and patrol.
          assertEquals(0, first.poll(1) + second.poll(1));
          dead.die();
          world.stage.makePatrolsDue();
          AtomicInteger adopted = new AtomicInteger();
          return new Race(
              () -> adopted.addAndGet(first.answer(DEFER, DEFER)),
              () -> adopted.addAndGet(second.answer(DEFER, DEFER)),
              () -> {
                assertEquals(2, adopted.get(), "Messages adopted");
                world.settle();
              });
        });
  }

  @Test
  void theUnstartedRestOfALongRunIsFlaggedIfItIsAdoptedOutOfOrder() {
    Sweep.run(
        sandbox.channel("trap"),
        Sweep.Fate.DIES,
        Access::isCrashPoint,
        stage -> {
          stage.patrolsTakeTime = false;
          World world = new World(stage, Variant.RING, 8);
          Sending producer = world.openSender();
          Receiving victim = world.openReceiver();
          // A consumer earns long runs by being quick.
          world.fill(producer);
          world.drain();
          world.fill(producer);
          world.openReceiver();
          return new Scene(() -> victim.poll(4), victim::die, () -> {}, world::settle);
        });
  }

  @Test
  void producersDoNotReuseAnOpenRunBecauseLaterOnesAreFinished() {
    inEveryGap(
        Variant.RING,
        world -> {
          Sending producer = world.openSender();
          Receiving slow = world.openReceiver();
          Receiving quick = world.openReceiver();
          send(producer, PLACES);
          return new Race(
              () -> slow.poll(2),
              () -> world.work(List.of(producer), List.of(quick)),
              world::settle);
        });
  }

  @Test
  void anOverwriteIsAnnouncedBeforeItIsMade() {
    atEveryPair(
        Variant.BROADCAST_LOSSY,
        world -> {
          Sending publisher = lapAlmost(world);
          return new Race(
              () -> world.receivers.get(0).poll(1), () -> send(publisher, 1), world::settle);
        });
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void anAnnouncementOutlivesAnAbortOrARestart(boolean restarts) {
    inEveryGap(
        Variant.BROADCAST_LOSSY,
        world -> {
          Sending publisher = lapAlmost(world);
          return new Race(
              () -> world.receivers.get(0).poll(1),
              () -> {
                assertTrue(publisher.claim(MAX_LENGTH));
                if (restarts) {
                  publisher.die();
                  world.openSender();
                } else {
                  publisher.abort();
                }
              },
              world::settle);
        });
  }

  @Test
  void aSubscriberThatIsLappedAgainWhileSkippingCountsItsLossesExactly() {
    atEveryPair(
        Variant.BROADCAST_LOSSY,
        world -> {
          Sending publisher = lapAlmost(world);
          send(publisher, 1);
          return new Race(
              () -> world.receivers.get(0).poll(1), () -> send(publisher, 1), world::settle);
        });
  }

  /** Opens a subscriber, and publishes until the next message will overwrite its first. */
  private static Sending lapAlmost(World world) {
    world.imitatedChunk = 0;
    world.openReceiver();
    Sending publisher = world.openSender();
    send(publisher, world.places);
    return publisher;
  }

  @Test
  void aLosslessJoinerStartsBeyondThePublishersReach() {
    atEveryPair(
        Variant.BROADCAST,
        world -> {
          Sending publisher = world.openSender();
          send(publisher, world.places);
          Receiving joiner = world.newReceiver();
          joiner.start = Receiving.OLDEST;
          return new Race(() -> publisher.send(MAX_LENGTH), joiner::tryOpen, world::settle);
        });
  }
}
