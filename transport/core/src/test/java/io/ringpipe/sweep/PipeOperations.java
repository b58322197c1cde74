package io.ringpipe.sweep;

import static io.ringpipe.ControlledHandler.Action.CONSUME;
import static io.ringpipe.ControlledHandler.Action.CONSUME_AND_STOP;
import static io.ringpipe.ControlledHandler.Action.DEFER;
import static io.ringpipe.ControlledHandler.Action.LEAVE;
import static io.ringpipe.sweep.Message.MAX_LENGTH;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.ringpipe.testing.Variant;
import java.util.List;

/** The operations that sweep a victim through a pipe's batches and streams. */
final class PipeOperations {
  private PipeOperations() {}

  static List<Operation> all() {
    return List.of(
        batchReader("read a batch in one poll", receiver -> receiver.poll(8)),
        batchReader(
            "read a batch part by part",
            receiver -> {
              for (int polls = 0; polls < 5; polls++) {
                receiver.poll(1);
                Actor.reached(Access.USER_CODE);
              }
            }),
        batchReader(
            "throw inside a batch, go on, and close inside it",
            receiver -> {
              receiver.answer(CONSUME, CONSUME, null);
              receiver.answer(CONSUME_AND_STOP);
              receiver.close();
            }),
        batchReader(
            "defer and leave inside a batch",
            receiver -> {
              receiver.answer(DEFER, DEFER, LEAVE);
              receiver.consumeDeferred();
              receiver.answer(CONSUME, DEFER);
              receiver.consumeDeferred();
            }),
        new Operation(
            "succeed a reader that died inside a batch",
            Variant.PIPE::equals,
            (world, pair) -> {
              sendBatchAndEnd(world, pair);
              pair.receiver().poll(2);
              pair.receiver().die();
              return Operation.act(
                  world.newReceiver(),
                  victim -> {
                    if (victim.tryOpen()) {
                      Operation.pollThrice(victim);
                    }
                  });
            }),
        new Operation(
            "read streams that start with a chunk",
            Variant.PIPE::equals,
            (world, pair) -> {
              world.drain();
              for (int streams = 0; streams < 2; streams++) {
                endStream(pair.sender());
                pair.sender().send(MAX_LENGTH);
              }
              endStream(pair.sender());
              return Operation.act(
                  pair.receiver(),
                  victim -> {
                    Operation.pollThrice(victim);
                    Operation.pollThrice(victim);
                  });
            }),
        new Operation(
            "end a stream that a closed writer left open",
            Variant.PIPE::equals,
            (world, pair) -> {
              world.drain();
              endStream(pair.sender());
              pair.sender().send(8);
              pair.sender().close();
              return Operation.act(
                  world.newSender(),
                  victim -> {
                    if (victim.tryOpen()) {
                      victim.send(8);
                      victim.markStream();
                      victim.send(MAX_LENGTH);
                      victim.markStream();
                    }
                  });
            }));
  }

  private static Operation batchReader(String name, Operation.Script<Receiving> script) {
    return new Operation(
        name,
        Variant.PIPE::equals,
        (world, pair) -> {
          sendBatchAndEnd(world, pair);
          return Operation.act(pair.receiver(), script);
        });
  }

  /** Leaves one stream in the pipe: a message, and a batch of three parts that spans chunks. */
  private static void sendBatchAndEnd(World world, Operation.Pair pair) {
    endStreamAndDrain(world, pair.sender());
    assertTrue(
        pair.sender().send(8)
            && pair.sender().write(8, true)
            && pair.sender().write(MAX_LENGTH, true)
            && pair.sender().write(8, false));
    endStream(pair.sender());
  }

  private static void endStreamAndDrain(World world, Sending sender) {
    world.drain();
    endStream(sender);
    world.drain();
  }

  static void endStream(Sending sender) {
    World.uninterrupted(
        () -> {
          sender.markStream();
          return null;
        });
  }
}
