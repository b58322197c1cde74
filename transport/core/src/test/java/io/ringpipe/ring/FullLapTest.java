package io.ringpipe.ring;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.ringpipe.ControlledHandler.Action;
import io.ringpipe.MessageHandler;
import io.ringpipe.inspect.EndStatus;
import io.ringpipe.inspect.Status;
import io.ringpipe.testing.Background;
import io.ringpipe.testing.Sandbox;
import io.ringpipe.testing.Variant;
import java.nio.ByteBuffer;
import java.util.List;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.function.Executable;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Producers that have come a whole lap round to a message whose handler is still running. */
@Tag("contract")
@Timeout(120)
class FullLapTest {
  private static final byte[] JOB = {1};

  @RegisterExtension final Sandbox sandbox = new Sandbox();
  private Ring ring;
  private RingProducer producer;

  /** Runs a step inside the handler of the one message that is left of a lap. */
  private void whileHoldingTheLap(Variant variant, Executable step) {
    ring = (Ring) variant.small(sandbox.channel("r"));
    producer = sandbox.keep(ring.producer());
    RingConsumer quick = sandbox.keep(ring.consumer());
    assertTrue(producer.trySend(JOB));
    MessageHandler slow =
        (buffer, offset, length) -> {
          for (int room = producer.slots() - 1; room > 0; room--) {
            assertEquals(room, producer.remainingCapacity());
            assertTrue(producer.trySend(JOB));
            assertEquals(1, quick.poll((b, o, l) -> {}, 1));
          }
          try {
            step.execute();
          } catch (Throwable e) {
            throw new AssertionError(e);
          }
        };
    assertEquals(1, sandbox.keep(ring.label("slow").consumer()).poll(slow, 1));
  }

  @ParameterizedTest
  @EnumSource(names = {"RING", "RING_IN_ORDER", "RING_SINGLE_PRODUCER"})
  void theFiguresTellTheTruthAndTheStatusNamesTheHolder(Variant variant) {
    whileHoldingTheLap(
        variant,
        () -> {
          RingQueue<byte[]> queue = sandbox.keep(ring.queue(Codec.bytes()));
          assertFalse(producer.trySend(JOB));
          assertEquals(List.of(1, 0), List.of(queue.size(), queue.remainingCapacity()));
          assertEquals(
              List.of("slow"),
              Status.at(ring.path()).orElseThrow().ends().stream()
                  .filter(EndStatus::blocking)
                  .map(EndStatus::label)
                  .toList());
        });
    assertEquals(producer.slots(), producer.remainingCapacity());
  }

  @Test
  void everyEndlessSendFromTheHoldersHandlerThrows() {
    whileHoldingTheLap(
        Variant.RING,
        () -> {
          RingQueue<byte[]> queue = sandbox.keep(ring.queue(Codec.bytes()));
          // Another thread is first in the queue's line, and is not to be failed.
          Background.start(() -> queue.offer(JOB, 100_000, MILLISECONDS)).awaitAsleep();
          for (Executable send :
              List.<Executable>of(
                  () -> producer.send(JOB),
                  () -> producer.send(ByteBuffer.wrap(JOB)),
                  () -> producer.claim(1),
                  () -> queue.put(JOB))) {
            String message = assertThrows(IllegalStateException.class, send).getMessage();
            assertTrue(message.contains("for ever") && message.contains("LEASED"), message);
          }
          assertFalse(producer.send(JOB, 30, MILLISECONDS));
        });
  }

  @Test
  void aHandlerThatWaitsForAnotherConsumerIsNotFailed() throws Exception {
    Ring small = Ring.at(sandbox.channel("r")).capacity(128).maxMessageSize(64);
    RingProducer sender = sandbox.keep(small.producer());
    RingConsumer holder = sandbox.keep(small.consumer());
    RingConsumer worker = sandbox.keep(small.consumer());
    sender.send(JOB);
    sender.send(JOB);
    holder.controlledPoll((b, o, l) -> Action.DEFER, 1);
    MessageHandler followUp =
        (buffer, offset, length) -> {
          try {
            sender.send(JOB);
          } catch (InterruptedException e) {
            throw new AssertionError(e);
          }
        };
    Background<Integer> working = Background.start(() -> worker.poll(followUp, 1)).awaitAsleep();
    holder.consumeDeferred();
    assertEquals(1, working.result());
  }
}
