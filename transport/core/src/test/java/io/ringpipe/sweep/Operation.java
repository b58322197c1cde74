package io.ringpipe.sweep;

import static io.ringpipe.ControlledHandler.Action.CONSUME;
import static io.ringpipe.ControlledHandler.Action.CONSUME_AND_STOP;
import static io.ringpipe.ControlledHandler.Action.DEFER;
import static io.ringpipe.ControlledHandler.Action.LEAVE;
import static io.ringpipe.sweep.Message.MAX_LENGTH;

import io.ringpipe.testing.Variant;
import java.util.ArrayList;
import java.util.List;
import java.util.function.BiFunction;
import java.util.function.Predicate;
import org.junit.jupiter.api.function.Executable;

/**
 * Something that a victim is swept through.
 *
 * @param prepare takes the world with an open sender and receiver, and casts the victim
 */
record Operation(String name, Predicate<Variant> appliesTo, BiFunction<World, Pair, Act> prepare) {
  record Pair(Sending sender, Receiving receiver) {}

  record Act(Participant<?> victim, Executable script) {}

  interface Script<P> {
    void play(P victim) throws InterruptedException;
  }

  static List<Operation> all() {
    List<Operation> all = new ArrayList<>(ofSenders());
    all.addAll(ofReceivers());
    all.addAll(repairs());
    all.addAll(PipeOperations.all());
    return all;
  }

  private static List<Operation> ofSenders() {
    return List.of(
        new Operation(
            "open a sender",
            variant -> true,
            (world, pair) -> {
              pair.sender.close();
              return act(world.newSender(), Sending::tryOpen);
            }),
        sender(
            "send, and sleep if full",
            variant -> true,
            sender -> {
              sender.send(24);
              sender.sendOrNap(MAX_LENGTH);
            }),
        sender(
            "abort, claim and commit",
            variant -> true,
            sender -> {
              if (sender.claim(MAX_LENGTH)) {
                sender.abort();
              }
              if (sender.claim(16)) {
                sender.commit();
              }
            }),
        sender(
            "close with a claim open",
            variant -> true,
            sender -> {
              sender.claim(MAX_LENGTH);
              sender.close();
            }),
        sender(
            "write, unwrite and flush",
            Variant.PIPE::equals,
            sender -> {
              sender.write(16, false);
              sender.write(24, true);
              sender.write(MAX_LENGTH, true);
              sender.unwrite();
              sender.flush();
              sender.write(40, false);
              sender.flush();
            }),
        sender(
            "end and abort streams",
            Variant.PIPE::equals,
            sender -> {
              sender.write(16, false);
              sender.markStream();
              sender.write(MAX_LENGTH, true);
              sender.markStream();
            }));
  }

  private static List<Operation> ofReceivers() {
    return List.of(
        new Operation(
            "open a receiver",
            variant -> true,
            (world, pair) -> {
              pair.receiver.close();
              Receiving victim = world.newReceiver();
              victim.start = Receiving.OLDEST;
              return act(victim, Receiving::tryOpen);
            }),
        receiver(
            "poll, and sleep if empty",
            receiver -> {
              receiver.poll(2);
              receiver.pollOrNap(1);
            }),
        receiver(
            "defer and leave",
            receiver -> {
              receiver.answer(DEFER, DEFER, LEAVE);
              receiver.consumeDeferred();
            }),
        receiver(
            "throw, and stop early",
            receiver -> {
              receiver.answer(null, CONSUME);
              receiver.answer(CONSUME_AND_STOP, CONSUME);
            }),
        receiver(
            "close with a message deferred",
            receiver -> {
              receiver.answer(DEFER);
              receiver.close();
            }),
        new Operation(
            "pass stream marks",
            Variant.PIPE::equals,
            (world, pair) -> {
              World.uninterrupted(
                  () -> {
                    pair.sender.markStream();
                    return pair.sender.send(16);
                  });
              return act(pair.receiver, Operation::pollThrice);
            }));
  }

  private static List<Operation> repairs() {
    return List.of(
        new Operation(
            "succeed a dead sender",
            variant -> true,
            (world, pair) -> {
              dieInClaim(pair.sender);
              return act(
                  world.newSender(),
                  victim -> {
                    if (victim.tryOpen()) {
                      victim.send(8);
                    }
                  });
            }),
        new Operation(
            "receive past a dead sender's claim",
            Variant::isRing,
            (world, pair) -> {
              pair.receiver.poll(world.places);
              dieInClaim(pair.sender);
              world.openSender().send(16);
              return act(pair.receiver, Operation::pollThrice);
            }),
        new Operation(
            "succeed a dead receiver",
            variant -> true,
            (world, pair) -> {
              dieWithDeferred(pair.receiver);
              return act(
                  world.newReceiver(),
                  victim -> {
                    if (victim.tryOpen()) {
                      victim.poll(2);
                    }
                  });
            }),
        new Operation(
            "send past a dead receiver",
            Variant::isBroadcast,
            (world, pair) -> {
              dieWithDeferred(pair.receiver);
              return act(pair.sender, victim -> victim.send(MAX_LENGTH));
            }));
  }

  static void pollThrice(Receiving receiver) {
    for (int polls = 0; polls < 3; polls++) {
      receiver.poll(2);
    }
  }

  private static void dieInClaim(Sending sender) {
    sender.claim(MAX_LENGTH);
    sender.die();
  }

  private static void dieWithDeferred(Receiving receiver) {
    receiver.answer(DEFER, DEFER);
    receiver.die();
  }

  private static Operation sender(String name, Predicate<Variant> kinds, Script<Sending> script) {
    return new Operation(name, kinds, (world, pair) -> act(pair.sender, script));
  }

  private static Operation receiver(String name, Script<Receiving> script) {
    return new Operation(name, variant -> true, (world, pair) -> act(pair.receiver, script));
  }

  static <P extends Participant<?>> Act act(P victim, Script<P> script) {
    return new Act(victim, () -> script.play(victim));
  }

  @Override
  public String toString() {
    return name;
  }
}
