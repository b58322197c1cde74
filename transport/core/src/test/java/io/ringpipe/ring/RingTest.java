package io.ringpipe.ring;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertNull;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.ringpipe.Claim;
import io.ringpipe.ControlledHandler;
import io.ringpipe.ControlledHandler.Action;
import io.ringpipe.MessageHandler;
import io.ringpipe.Sender;
import io.ringpipe.SettingMismatchException;
import io.ringpipe.Waiting;
import io.ringpipe.internal.file.EventCounter;
import io.ringpipe.internal.file.Settings;
import io.ringpipe.internal.ring.storage.RingLayout;
import io.ringpipe.internal.seat.Opener;
import io.ringpipe.testing.Await;
import io.ringpipe.testing.Background;
import io.ringpipe.testing.Child;
import io.ringpipe.testing.Inbox;
import io.ringpipe.testing.Letter;
import io.ringpipe.testing.Puppet;
import io.ringpipe.testing.Sandbox;
import io.ringpipe.testing.Tallies;
import io.ringpipe.testing.Variant;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Queue;
import java.util.Random;
import java.util.Set;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;

@Tag("contract")
@Timeout(120)
class RingTest {
  @RegisterExtension final Sandbox sandbox = new Sandbox();

  private Ring ring(Variant variant) {
    return (Ring) variant.small(sandbox.channel("r"));
  }

  private static void send(Sender sender, long from, long to) {
    LongStream.range(from, to).forEach(i -> assertTrue(sender.trySend(new Letter(0, i).bytes())));
  }

  @Test
  void aConsumerThatFindsOneMessageInEveryPollStillTakesOverFromTheDead() {
    Ring ring = Ring.at(sandbox.channel("r")).maxMessageSize(48).capacity(64 << 20);
    RingProducer producer = sandbox.keep(ring.producer());
    RingConsumer steady = sandbox.keep(ring.consumer());
    Inbox inbox = new Inbox(steady);
    for (int i = 0; i < 40; i++) {
      send(producer, i, i + 1);
      assertEquals(1, steady.poll(inbox, 10));
    }
    send(producer, 40, 41);
    try (RingConsumer leaving = ring.consumer()) {
      leaving.controlledPoll((buffer, offset, length) -> ControlledHandler.Action.DEFER, 1);
    }
    Await.until(
        "the abandoned message",
        () -> {
          send(producer, 41, 42);
          steady.poll(inbox, 10);
          return !inbox.flagged.isEmpty();
        });
  }

  @ParameterizedTest
  @EnumSource(names = {"RING", "RING_IN_ORDER", "RING_LEASED"})
  void manySleepersPassEachMessageOnceAndInOrderPerProducer(Variant variant) throws Exception {
    Ring ring = ring(variant).waiting(Waiting.SLEEP);
    int each = 2000;
    AtomicInteger left = new AtomicInteger(4 * each);
    List<Background<List<Letter>>> consumers = new ArrayList<>();
    for (int i = 0; i < 4; i++) {
      int id = i;
      RingProducer producer = sandbox.keep(ring.producer());
      Background.start(
          () -> {
            for (int sequence = 0; sequence < each; sequence++) {
              producer.send(new Letter(id, sequence).bytes(16 + sequence % 200));
            }
            return null;
          });
      RingConsumer consumer = sandbox.keep(ring.consumer());
      consumers.add(
          Background.start(
              () -> {
                Inbox inbox = new Inbox(consumer);
                while (left.addAndGet(-consumer.receive(inbox, 10, 10, MILLISECONDS)) > 0) {
                  int size = consumer.size();
                  assertTrue(size >= 0 && size <= consumer.slots());
                }
                assertEquals(List.of(), inbox.flagged);
                return inbox.letters;
              }));
    }
    Set<Letter> all = new HashSet<>();
    for (Background<List<Letter>> consumer : consumers) {
      long[] next = new long[4];
      for (Letter letter : consumer.result()) {
        assertTrue(all.add(letter), "Handled twice");
        assertTrue(letter.sequence() >= next[letter.sender()], "Out of order");
        next[letter.sender()] = letter.sequence();
      }
    }
    assertEquals(4 * each, all.size());
  }

  @ParameterizedTest
  @EnumSource(mode = EnumSource.Mode.MATCH_ALL, names = "RING.*")
  void aDeadConsumersMessageGoesToASleepingOneWithItsAttemptsCounted(Variant variant)
      throws Exception {
    Ring ring = ring(variant);
    send(sandbox.keep(ring.producer()), 0, 1);
    Puppet.start(sandbox, variant, ring.path()).order("receiver").order("hang 0").kill();
    Child second = Puppet.start(sandbox, variant, ring.path()).order("receiver").order("hang 0");
    RingConsumer consumer = sandbox.keep(ring.consumer());
    Background<byte[]> receiving = Background.start(consumer::receive).awaitAsleep();
    second.kill();
    assertEquals(new Letter(0, 0), Letter.of(receiving.result()));
    assertTrue(consumer.redelivered());
    assertEquals(3, consumer.attempts());
    assertEquals(2, Tallies.of(ring.path(), EventCounter.ADOPTED_RUNS));
  }

  @ParameterizedTest
  @EnumSource(names = {"RING", "RING_IN_ORDER", "RING_LEASED"})
  void aLiveClaimIsWaitedForAndADeadOneSkipped(Variant variant) throws Exception {
    Ring ring = ring(variant);
    RingConsumer consumer = sandbox.keep(ring.consumer());
    Child victim = Puppet.start(sandbox, variant, ring.path()).order("sender").order("forge");
    send(sandbox.keep(ring.producer()), 0, 5);
    assertNull(consumer.receive(100, MILLISECONDS));
    victim.kill();
    assertEquals(Inbox.range(0, 5), new Inbox(consumer).pollUntil(5).sequences());
    assertEquals(1, Tallies.of(ring.path(), EventCounter.SKIPPED_CLAIMS));
  }

  @Test
  void messagesAdoptedOutOfOrderAreFlaggedButNotChargedAnAttempt() {
    Ring ring = ring(Variant.RING);
    RingProducer producer = sandbox.keep(ring.producer());
    RingConsumer first = sandbox.keep(ring.consumer());
    warmUp(producer, first);
    send(producer, 0, 8);
    assertEquals(
        1,
        first.controlledPoll(
            (buffer, offset, length) ->
                Letter.of(buffer, offset, length).sequence() == 0 ? Action.DEFER : Action.LEAVE,
            8));
    RingConsumer second = sandbox.keep(ring.consumer());
    send(producer, 8, 9);
    Inbox early = new Inbox(second).pollUntil(1);
    first.close();
    Map<Long, Integer> attempts = new HashMap<>();
    Await.until(
        "all have come",
        () -> {
          second.poll(
              (buffer, offset, length) -> {
                assertTrue(second.redelivered());
                attempts.put(Letter.of(buffer, offset, length).sequence(), second.attempts());
              },
              10);
          return attempts.size() + early.letters.size() == 9;
        });
    attempts.forEach((sequence, count) -> assertEquals(sequence == 0 ? 2 : 1, count));
  }

  /** Shows a consumer quick messages, so that it takes long runs. */
  private static void warmUp(RingProducer producer, RingConsumer consumer) {
    for (int round = 0; round < 300; round++) {
      send(producer, 0, 16);
      assertEquals(16, consumer.poll((buffer, offset, length) -> {}, 100));
    }
  }

  @Test
  void aWorkerOnASlowJobLeavesOthersTheirShare() {
    Ring ring = ring(Variant.RING);
    RingProducer producer = sandbox.keep(ring.producer());
    RingConsumer slow = sandbox.keep(ring.consumer());
    warmUp(producer, slow);
    Inbox other = new Inbox(sandbox.keep(ring.consumer()));
    send(producer, 0, 16);
    slow.controlledPoll(
        (buffer, offset, length) -> {
          assertTrue(other.pollUntil(0).letters.size() >= 8);
          return Action.CONSUME_AND_STOP;
        },
        100);
    // What the slow one had taken and did not start is handed back.
    assertEquals(15, other.pollUntil(15).letters.size());
  }

  @ParameterizedTest
  @EnumSource(mode = EnumSource.Mode.MATCH_ALL, names = "RING.*")
  void sizeCountsWhatIsNotConsumed(Variant variant) {
    RingProducer producer = sandbox.keep(ring(variant).producer());
    RingConsumer consumer = sandbox.keep(ring(variant).consumer());
    assertEquals(16, producer.slots());
    send(producer, 0, 16);
    assertFalse(producer.trySend(new byte[0]));
    assertEquals(16, producer.size());
    consumer.poll((buffer, offset, length) -> {}, 5);
    consumer.controlledPoll((buffer, offset, length) -> Action.DEFER, 2);
    assertEquals(11, consumer.size());
    new Inbox(consumer).pollUntil(9);
    assertEquals(0, producer.size());
  }

  @ParameterizedTest
  @CsvSource({"RING, 31", "RING, 32", "RING_IN_ORDER, 32", "RING_SINGLE_PRODUCER, 32"})
  void indexesCrossPowersOfTwo(Variant variant, int power) {
    Ring ring = ring(variant);
    ring.create();
    Opener.open(
            Settings.at(ring.path()),
            RingLayout.FORMAT,
            (segment, layout) -> {
              for (int offset :
                  List.of(
                      layout.writeIndexOffset, layout.commitIndexOffset, layout.reuseIndexOffset)) {
                segment.memory().putLong(offset, (1L << power) - 21);
              }
              return segment;
            })
        .close();
    RingProducer producer = sandbox.keep(ring.producer());
    Inbox inbox = new Inbox(sandbox.keep(ring.consumer()));
    for (int sent = 0; sent < 60; sent += 12) {
      send(producer, sent, sent + 12);
      inbox.pollUntil(sent + 12);
    }
    assertEquals(Inbox.range(0, 60), inbox.sequences());
  }

  @ParameterizedTest
  @CsvSource({"65, 2", "129, 4", "192, 8", "321, 8", "384, 8", "385, 16"})
  void aFullRingKeepsMessagesOfEveryLengthWhole(int longest, int slots) {
    Ring ring =
        Ring.at(sandbox.channel("r")).maxMessageSize(longest).capacity((long) slots * longest);
    RingProducer producer = sandbox.keep(ring.producer());
    RingConsumer consumer = sandbox.keep(ring.consumer());
    Random random = new Random(longest);
    Queue<byte[]> unread = new ArrayDeque<>();
    MessageHandler checker =
        (buffer, offset, length) -> {
          byte[] received = new byte[length];
          buffer.getBytes(offset, received);
          assertArrayEquals(unread.remove(), received);
        };
    for (int i = 0; i < 4 * longest; i++) {
      byte[] message = new byte[i % (longest + 1)];
      random.nextBytes(message);
      if (random.nextBoolean()) {
        assertTrue(producer.trySend(message));
      } else {
        Claim claim = Objects.requireNonNull(producer.tryClaim(longest));
        claim.buffer().putBytes(0, message);
        claim.commit(message.length);
      }
      unread.add(message);
      if (unread.size() == slots) {
        // Each poll starts somewhere else, so many of them cross the ring's end.
        int limit = 1 + random.nextInt(slots);
        assertEquals(limit, consumer.poll(checker, limit));
      }
    }
  }

  @Test
  void theModeIsFixedAtCreationAndSixtyFourEndsFitByDefault() {
    Ring ring = ring(Variant.RING);
    for (int i = 0; i < 32; i++) {
      sandbox.keep(ring.producer());
      assertEquals(i + 1, sandbox.keep(ring.consumer()).peers().size());
    }
    String message =
        assertThrows(SettingMismatchException.class, ring.mode(Ring.Mode.IN_ORDER)::producer)
            .getMessage();
    assertTrue(message.contains("PER_SLOT") && message.contains("IN_ORDER"), message);
  }
}
