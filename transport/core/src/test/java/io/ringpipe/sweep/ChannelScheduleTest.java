package io.ringpipe.sweep;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertNotEquals;

import io.ringpipe.ControlledHandler.Action;
import io.ringpipe.broadcast.SequenceUnavailableException;
import io.ringpipe.sweep.Scheduler.Life;
import io.ringpipe.testing.Sandbox;
import io.ringpipe.testing.Variant;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import java.util.function.Supplier;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Two to four participants do random things in a random interleaving, and some are killed. */
class ChannelScheduleTest {
  private static final int SEEDS = 150;
  private static final int STEPS_PER_LIFE = 20;
  private static final Action[] ANSWERS = {
    Action.CONSUME, Action.CONSUME_AND_STOP, Action.DEFER, Action.DEFER, Action.LEAVE, null
  };

  @RegisterExtension final Sandbox sandbox = new Sandbox();

  @ParameterizedTest
  @EnumSource
  void everyScheduleKeepsTheContract(Variant variant) {
    Scheduler.explore(sandbox.channel("scheduled"), 0, SEEDS, play(variant));
  }

  @Tag("long")
  @ParameterizedTest
  @EnumSource
  void manyMoreSchedulesKeepTheContract(Variant variant) {
    Scheduler.explore(sandbox.channel("scheduled"), SEEDS, Scheduler.LONG_SEEDS, play(variant));
  }

  @ParameterizedTest
  @EnumSource
  void aSeedReplaysTheSameAccessesInTheSameOrder(Variant variant) {
    Path path = sandbox.channel("scheduled");
    long first = Scheduler.replay(path, 1, play(variant));
    assertNotEquals(first, Scheduler.replay(path, 2, play(variant)));
    assertEquals(first, Scheduler.replay(path, 1, play(variant)));
  }

  private static Scheduler.Play play(Variant variant) {
    return (stage, random, scheduler) -> {
      stage.patrolsTakeTime = random.nextInt(4) == 0;
      World world = new World(stage, variant, 2 << random.nextInt(variant.isRing() ? 5 : 3));
      Supplier<Life> sender = () -> senderLife(world, random.split());
      Supplier<Life> receiver = () -> receiverLife(world, random.split());
      List<Supplier<Life>> cast = new ArrayList<>(List.of(sender, receiver));
      for (int extras = random.nextInt(3); extras > 0; extras--) {
        // A second end for a single seat mostly waits for it, so it is cast less often.
        boolean even = variant.takesManySenders() || variant == Variant.PIPE;
        cast.add(random.nextInt(even ? 2 : 4) == 0 ? sender : receiver);
      }
      scheduler.interleave(cast);
      world.settle();
    };
  }

  private static Life senderLife(World world, SplittableRandom random) {
    Sending sender = world.newSender();
    return new Life(
        () -> {
          int marksLeft = 2;
          for (int step = 0; step < STEPS_PER_LIFE; step++) {
            if (!sender.isOpen() && !sender.tryOpen()) {
              step += 4;
            } else if (world.variant != Variant.PIPE || random.nextBoolean()) {
              send(sender, random);
            } else if (random.nextInt(8) > 0) {
              write(sender, random);
            } else if (marksLeft-- > 0 && sender.send(Message.MIN_LENGTH)) {
              // After a message, a mark never has to wait for room.
              sender.markStream();
            }
          }
        },
        sender::die);
  }

  private static int anyLength(SplittableRandom random) {
    return random.nextInt(Message.MIN_LENGTH, Message.MAX_LENGTH + 1);
  }

  private static void send(Sending sender, SplittableRandom random) {
    int choice = random.nextInt(30);
    if (choice < 6 && sender.world.variant.isRing()) {
      // Consumers take long runs only from a backlog.
      sender.world.fill(sender);
    } else if (choice < 18) {
      sender.send(anyLength(random));
    } else if (choice < 20) {
      sender.sendOrNap(anyLength(random));
    } else if (choice == 20) {
      sender.close();
    } else if (sender.claim(anyLength(random))) {
      if (choice == 21) {
        sender.close();
      } else if (choice < 25) {
        sender.abort();
      } else {
        sender.commit();
      }
    }
  }

  private static void write(Sending sender, SplittableRandom random) {
    switch (random.nextInt(6)) {
      case 0 -> sender.flush();
      case 1 -> sender.unwrite();
      case 2 -> sender.write(anyLength(random), false);
      default -> sender.write(anyLength(random), true);
    }
  }

  private static Life receiverLife(World world, SplittableRandom random) {
    Receiving receiver = world.newReceiver();
    return new Life(
        () -> {
          for (int step = 0; step < STEPS_PER_LIFE; step++) {
            if (receiver.isOpen() || tryOpen(receiver, random)) {
              receive(receiver, random);
            } else {
              step += 4;
            }
          }
        },
        receiver::die);
  }

  private static boolean tryOpen(Receiving receiver, SplittableRandom random) {
    if (receiver.world.model instanceof BroadcastModel model) {
      receiver.lossy = receiver.world.variant == Variant.BROADCAST_LOSSY && random.nextInt(5) > 0;
      long recent = Math.max(1, model.surelySent() + 1 - random.nextInt(6));
      receiver.start = new long[] {Receiving.NEXT, Receiving.OLDEST, recent}[random.nextInt(3)];
    }
    try {
      return receiver.tryOpen();
    } catch (SequenceUnavailableException overwritten) {
      // The channel retains all but one of its chunks, and each of those has a message.
      BroadcastModel model = (BroadcastModel) receiver.world.model;
      if (model.surelySent() - receiver.start < receiver.world.places - 2) {
        throw overwritten;
      }
      return false;
    }
  }

  private static void receive(Receiving receiver, SplittableRandom random) {
    int choice = random.nextInt(30);
    if (choice < 15) {
      receiver.poll(1 + random.nextInt(6));
    } else if (choice < 17) {
      receiver.pollOrNap(2);
    } else if (choice < 25) {
      receiver.answer(
          random
              .ints(1 + random.nextInt(4), 0, ANSWERS.length)
              .mapToObj(answer -> ANSWERS[answer])
              .toArray(Action[]::new));
    } else if (choice == 25) {
      receiver.close();
    } else if (choice < 28 && receiver.world.variant == Variant.PIPE) {
      receiver.checkStreamState();
    } else {
      receiver.consumeDeferred();
    }
  }
}
