package io.ringpipe.broadcast;

import static java.util.concurrent.TimeUnit.SECONDS;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.ringpipe.Claim;
import io.ringpipe.SettingMismatchException;
import io.ringpipe.internal.file.EventCounter;
import io.ringpipe.internal.file.Settings;
import io.ringpipe.internal.frame.Frame;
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
import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.IntStream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

@Tag("contract")
@Timeout(120)
class BroadcastTest {
  @RegisterExtension final Sandbox sandbox = new Sandbox();

  private Broadcast broadcast;
  private Publisher publisher;

  @BeforeEach
  void open() {
    broadcast = (Broadcast) Variant.BROADCAST.small(sandbox.channel("b"));
    publisher = sandbox.keep(broadcast.publisher());
  }

  /** Each letter carries the sequence number that the broadcast should give it. */
  private void publish(int count) {
    for (int i = 0; i < count; i++) {
      assertTrue(publisher.trySend(new Letter(0, publisher.lastSequence() + 1).bytes()));
    }
  }

  private List<Long> drain(Broadcast described) {
    try (Subscriber subscriber = described.subscriber()) {
      return new Inbox(subscriber).pollUntil(0).sequences();
    }
  }

  @Test
  void sixtyFourSubscribersEachGetEveryMessage() throws Exception {
    assertFalse(publisher.awaitSubscribers(1, 0, SECONDS));
    Background<Boolean> waiting =
        Background.start(() -> publisher.awaitSubscribers(64, Long.MAX_VALUE, SECONDS))
            .awaitAsleep();
    List<Inbox> inboxes =
        IntStream.range(0, 64)
            .mapToObj(i -> new Inbox(sandbox.keep(broadcast.lossy(i % 2 == 0).subscriber())))
            .toList();
    assertTrue(waiting.result());
    for (int sent = 50; sent <= 200; sent += 50) {
      publish(50);
      for (Inbox inbox : inboxes) {
        assertEquals(Inbox.range(1, sent + 1), inbox.pollUntil(sent).sequences());
      }
    }
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aSubscriberStartsAtTheNextTheOldestOrAGivenMessage(boolean lossy) {
    Broadcast described = broadcast.lossy(lossy);
    assertEquals(List.of(), drain(described.startAtOldest()));
    publish(500);
    assertEquals(List.of(), drain(described));
    List<Long> retained = drain(described.startAtOldest());
    long oldest = retained.get(0);
    assertTrue(
        oldest > 1 && retained.size() >= 7 * 512 / 40, "All chunks but the current one are full");
    for (long start = oldest; start <= 501; start++) {
      assertEquals(Inbox.range(start, 501), drain(described.startAt(start)));
    }
    String message =
        assertThrows(SequenceUnavailableException.class, described.startAt(oldest - 1)::subscriber)
            .getMessage();
    assertTrue(message.contains("oldest retained is " + oldest), message);
    assertThrows(SequenceUnavailableException.class, described.startAt(502)::subscriber);
    publish(500);
  }

  @Test
  void aRestartedPublisherContinuesTheSequence() throws Exception {
    Subscriber subscriber = sandbox.keep(broadcast.subscriber());
    for (int i = 1; i <= 150; i++) {
      publisher.close();
      publisher = sandbox.keep(broadcast.publisher());
      publish(1);
      assertEquals(i, Letter.of(subscriber.receive()).sequence());
      assertEquals(i, subscriber.sequence());
    }
  }

  @Test
  void aLosslessSubscriberHoldsThePublisherUntilItClosesAndCostsLossyOnesNothing() {
    Subscriber holding = sandbox.keep(broadcast.subscriber());
    Subscriber lossy = sandbox.keep(broadcast.lossy(true).subscriber());
    while (publisher.trySend(new Letter(0, publisher.lastSequence() + 1).bytes())) {}
    assertEquals(
        Inbox.range(1, publisher.lastSequence() + 1), new Inbox(lossy).pollUntil(0).sequences());
    holding.close();
    publish(500);
  }

  @Test
  void aPublisherThatOnlyTriesGetsPastADeadSubscriber() throws Exception {
    Child victim = Puppet.start(sandbox, Variant.BROADCAST, broadcast.path()).order("receiver");
    while (publisher.trySend(new byte[32])) {}
    victim.kill();
    Await.until("there is room", () -> publisher.trySend(new byte[32]));
    assertFalse(publisher.awaitSubscribers(1, 0, SECONDS));
  }

  @Test
  void losslessSubscribersCanBeForbidden() {
    Broadcast forbidding = Broadcast.at(sandbox.channel("lossy"));
    forbidding.lossyOnly(true).create();
    assertThrows(SettingMismatchException.class, forbidding::subscriber);
    forbidding.lossy(true).subscriber().close();
    assertThrows(SettingMismatchException.class, broadcast.lossyOnly(true)::create);
  }

  @Test
  void aLappedSubscriberSeesNoTornMessageAndCountsItsLossesExactly() throws Exception {
    Subscriber subscriber = sandbox.keep(broadcast.lossy(true).subscriber());
    int total = 300_000;
    publish(200);
    Background<?> publishing =
        Background.start(
            () -> {
              for (long sequence = 201; sequence <= total; sequence++) {
                try (Claim claim = publisher.claim(8 * (1 + (int) (sequence % 32)))) {
                  for (int offset = 0; offset < claim.buffer().capacity(); offset += 8) {
                    claim.buffer().putLong(offset, imitation(sequence));
                  }
                  claim.commit();
                }
              }
              return null;
            });
    long[] accounted = new long[2];
    while (accounted[0] < total) {
      subscriber.receive(
          (buffer, offset, length) -> {
            accounted[0] += subscriber.lostBefore() + 1;
            accounted[1] += subscriber.lostBefore();
            assertEquals(accounted[0], subscriber.sequence());
            for (int at = 0; at < length && subscriber.sequence() > 200; at += 8) {
              assertEquals(imitation(subscriber.sequence()), buffer.getLong(offset + at));
            }
          },
          10);
    }
    publishing.result();
    assertTrue(accounted[1] > 0);
    assertEquals(accounted[1], Tallies.of(broadcast.path(), EventCounter.LOST_MESSAGES));
  }

  /** A payload word that passes for a header in a chunk near this message's. */
  private static long imitation(long sequence) {
    return Frame.tagOf(sequence / 3 - sequence % 16) | (sequence & 0xffff) << 32 | 8;
  }

  @Test
  void losslessJoinersRacingWithThePublisherMissNothing() throws Exception {
    AtomicBoolean over = new AtomicBoolean();
    Background<?> publishing =
        Background.start(
            () -> {
              while (!over.get()) {
                publisher.send(new Letter(0, publisher.lastSequence() + 1).bytes());
              }
              return null;
            });
    for (int round = 0; round < 60; round++) {
      try (Subscriber subscriber =
          (round % 2 == 0 ? broadcast : broadcast.startAtOldest()).subscriber()) {
        for (int i = 0; i < 200; i++) {
          assertEquals(Letter.of(subscriber.receive()).sequence(), subscriber.sequence());
        }
      }
    }
    over.set(true);
    publishing.result();
  }

  @ParameterizedTest
  @ValueSource(ints = {31, 32})
  void sequencesAndChunkNumbersCrossPowersOfTwo(int power) throws Exception {
    publisher.close();
    long start = (1L << power) - 3;
    Opener.open(
            Settings.at(broadcast.path()),
            BroadcastLayout.FORMAT,
            (segment, layout) -> {
              for (int offset :
                  List.of(layout.announcedOffset, layout.currentOffset, layout.offsetOf(start))) {
                segment.memory().putLong(offset, start);
              }
              return segment;
            })
        .close();
    publisher = sandbox.keep(broadcast.publisher());
    Subscriber subscriber = sandbox.keep(broadcast.subscriber());
    for (int i = 1; i <= 200; i++) {
      publish(1);
      assertEquals(start + i, Letter.of(subscriber.receive()).sequence());
      assertEquals(start + i, subscriber.sequence());
    }
  }
}
