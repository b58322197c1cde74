package io.ringpipe.ring;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.ringpipe.ControlledHandler.Action;
import io.ringpipe.internal.file.Environment;
import io.ringpipe.internal.memory.Memory;
import io.ringpipe.internal.wait.CheckTimer;
import io.ringpipe.testing.Environments;
import io.ringpipe.testing.Inbox;
import io.ringpipe.testing.Letter;
import io.ringpipe.testing.Sandbox;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.atomic.AtomicLong;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/**
 * A consumer whose caller spins takes short cuts. Here the clock hardly moves, so it always does.
 */
class SpinningConsumerTest {
  @RegisterExtension final Sandbox sandbox = new Sandbox();

  private final AtomicLong now = new AtomicLong();
  private Ring ring;
  private RingProducer producer;
  private RingConsumer consumer;
  private Inbox inbox;
  private long sent;

  @BeforeEach
  void spinUntilTheJobsCountAsQuick() {
    ring =
        Environments.in(
            new Environment(now::incrementAndGet, Memory::new),
            Ring.at(sandbox.channel("r")).maxMessageSize(48).capacity(64 << 10));
    producer = sandbox.keep(ring.producer());
    consumer = sandbox.keep(ring.consumer());
    inbox = new Inbox(consumer);
    for (int round = 0; round < 30; round++) {
      send(20);
      drain();
    }
    // Only the short cut leaves messages behind, so this shows that the tests below reach it.
    send(10);
    assertEquals(1, consumer.poll(inbox, 100));
    drain();
    inbox.letters.clear();
    sent = 0;
  }

  private void send(int count) {
    for (int i = 0; i < count; i++) {
      assertTrue(producer.trySend(new Letter(0, sent++).bytes()));
    }
  }

  private void drain() {
    for (int emptyPolls = 0; emptyPolls < 40; ) {
      emptyPolls += consumer.poll(inbox, 100) == 0 ? 1 : 0;
    }
  }

  @Test
  void loneMessagesAndBurstsComeOnceAndInOrderOverManyLaps() {
    for (int round = 0; round < 600; round++) {
      send(1 + round % 50);
      Objects.requireNonNull(producer.tryClaim(8)).close();
      drain();
    }
    assertEquals(Inbox.range(0, sent), inbox.sequences());
    assertEquals(List.of(), inbox.flagged);
  }

  @Test
  void aHandlerThatThrowsGetsOnlyThatMessageAgain() {
    send(6);
    assertEquals(1, consumer.poll(inbox, 100));
    assertThrows(
        ArithmeticException.class,
        () ->
            consumer.poll(
                (buffer, offset, length) -> {
                  if (inbox.letters.size() == 3) {
                    throw new ArithmeticException();
                  }
                  inbox.onMessage(buffer, offset, length);
                },
                100));
    drain();
    assertEquals(Inbox.range(0, 6), inbox.sequences());
    assertEquals(List.of(3L), inbox.flagged);
  }

  @Test
  void aLoneMessageWhoseHandlerThrewComesAgainFlagged() {
    send(2);
    assertThrows(
        ArithmeticException.class,
        () ->
            consumer.poll(
                (buffer, offset, length) -> {
                  throw new ArithmeticException();
                },
                100));
    drain();
    send(1);
    drain();
    assertEquals(Inbox.range(0, 3), inbox.sequences());
    assertEquals(List.of(0L), inbox.flagged);
  }

  @Test
  void aCloseInsideARunLeavesTheRestToOthers() {
    send(6);
    assertEquals(1, consumer.poll(inbox, 100));
    assertEquals(1, consumer.poll((buffer, offset, length) -> consumer.close(), 100));
    consumer = sandbox.keep(ring.consumer());
    inbox = new Inbox(consumer);
    drain();
    assertEquals(Inbox.range(2, 6), inbox.sequences());
  }

  @Test
  void itTakesOverFromAConsumerThatHasGone() {
    send(1);
    try (RingConsumer leaving = ring.consumer()) {
      assertEquals(1, leaving.controlledPoll((buffer, offset, length) -> Action.DEFER, 1));
    }
    now.addAndGet(CheckTimer.INTERVAL_NANOS);
    drain();
    assertEquals(List.of(0L), inbox.flagged);
  }
}
