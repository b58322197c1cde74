package io.ringpipe.ring;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.ringpipe.ControlledHandler.Action;
import io.ringpipe.Receiver;
import io.ringpipe.Sender;
import io.ringpipe.pipe.Pipe;
import io.ringpipe.testing.Inbox;
import io.ringpipe.testing.Letter;
import io.ringpipe.testing.Puppet;
import io.ringpipe.testing.Sandbox;
import io.ringpipe.testing.Variant;
import java.nio.file.Files;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.Parameter;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.EnumSource;

@Tag("contract")
@Timeout(120)
@ParameterizedClass
@EnumSource(Ring.Mode.class)
class DeadLetterTest {
  private static final int TYPE = 7;

  @RegisterExtension final Sandbox sandbox = new Sandbox();
  @Parameter Ring.Mode mode;
  private Ring ring;
  private Ring dead;
  private RingProducer producer;

  @BeforeEach
  void sendThreeJobs() {
    ring = Ring.at(sandbox.channel("r")).mode(mode).capacity(1024).maxMessageSize(64).seats(8);
    dead = Ring.at(sandbox.channel("dead")).capacity(128).maxMessageSize(64).seats(8);
    producer = sandbox.keep(ring.producer());
    producer.type(TYPE);
    for (int i = 0; i < 3; i++) {
      assertTrue(producer.trySend(new Letter(0, i).bytes(64)));
    }
  }

  private static void failOnce(RingConsumer consumer) {
    assertThrows(
        ArithmeticException.class,
        () ->
            consumer.poll(
                (buffer, offset, length) -> {
                  throw new ArithmeticException();
                },
                10));
  }

  private static void assertSays(Throwable failure, String... words) {
    for (String word : words) {
      assertTrue(failure.getMessage().contains(word), failure.getMessage());
    }
  }

  @Test
  void throwsAndKillsBothCountAndTheLetterKeepsItsType() throws Exception {
    Pipe pipe = Pipe.at(sandbox.channel("pipe"));
    Ring guarded = ring.deadLetters(pipe, 2).label("worker");
    try (RingConsumer first = guarded.consumer()) {
      failOnce(first);
    }
    Puppet.start(sandbox, Variant.RING, ring.path()).order("receiver").order("hang 0").kill();
    Inbox inbox = new Inbox(sandbox.keep(guarded.consumer())).pollUntil(2);
    assertEquals(List.of(1L, 2L), inbox.sequences());
    Receiver letters = sandbox.keep(pipe.reader());
    assertEquals(List.of(0L), new Inbox(letters).pollUntil(1).sequences());
    assertEquals(List.of(TYPE, 0), List.of(letters.type(), producer.size()));
  }

  @Test
  void aHandlerThatDefersOrLeavesHasReturned() {
    for (Action answer : List.of(Action.DEFER, Action.DEFER, Action.LEAVE)) {
      try (RingConsumer consumer = ring.deadLetters(dead, 1).consumer()) {
        while (consumer.controlledPoll((buffer, offset, length) -> answer, 10) > 0) {}
      }
    }
    Inbox inbox = new Inbox(sandbox.keep(ring.deadLetters(dead, 1).consumer())).pollUntil(0);
    assertEquals(Inbox.range(0, 3), inbox.sequences());
  }

  @Test
  void aFullChannelThrowsAndKeepsTheMessageUntilThereIsRoom() {
    Sender filler = sandbox.keep(dead.producer());
    while (filler.trySend(new Letter(9, 9).bytes())) {}
    RingConsumer consumer = sandbox.keep(ring.deadLetters(dead, 1).consumer());
    failOnce(consumer);
    Inbox inbox = new Inbox(consumer);
    for (int i = 0; i < 2; i++) {
      assertSays(
          assertThrows(DeadLetterException.class, () -> consumer.poll(inbox, 10)),
          dead.path().toString(),
          "is full",
          "stays");
    }
    assertEquals(3, producer.size());
    Inbox letters = new Inbox(sandbox.keep(dead.consumer())).pollUntil(2);
    assertEquals(List.of(1L, 2L), inbox.pollUntil(2).sequences());
    assertEquals(List.of(9L, 9L, 0L), letters.pollUntil(3).sequences());
  }

  @Test
  void aChannelThatIsTooSmallIsRefusedAtOpeningOrWhenItIsReplaced() throws Exception {
    Ring adopting = Ring.at(dead.path());
    RingConsumer consumer = sandbox.keep(ring.deadLetters(adopting, 1).consumer());
    Files.delete(dead.path());
    dead.maxMessageSize(32).create();
    assertSays(
        assertThrows(DeadLetterException.class, ring.deadLetters(adopting, 1)::consumer),
        "too small",
        "at least 64");
    failOnce(consumer);
    assertSays(
        assertThrows(DeadLetterException.class, () -> consumer.poll((b, o, l) -> {}, 1)),
        "too small",
        "stays");
    assertEquals(3, producer.size());
  }

  @Test
  void badSettingsAreRefused() throws Exception {
    assertThrows(IllegalArgumentException.class, () -> ring.deadLetters(dead, 0));
    assertThrows(IllegalArgumentException.class, () -> ring.deadLetters(dead, 1 << 16));
    assertThrows(IllegalArgumentException.class, () -> ring.deadLetters(ring, 1));
    Ring alias = Ring.at(Files.createLink(sandbox.channel("alias"), ring.path()));
    assertSays(
        assertThrows(DeadLetterException.class, ring.deadLetters(alias, 1)::consumer), "itself");
  }
}
