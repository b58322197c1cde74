package io.ringpipe.contract;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.NANOSECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertInstanceOf;
import static org.junit.jupiter.api.Assertions.assertNotEquals;
import static org.junit.jupiter.api.Assertions.assertNotNull;
import static org.junit.jupiter.api.Assertions.assertNull;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.ringpipe.Channel;
import io.ringpipe.ChannelRemovedException;
import io.ringpipe.Peer;
import io.ringpipe.PeerLostException;
import io.ringpipe.Receiver;
import io.ringpipe.Sender;
import io.ringpipe.Waiting;
import io.ringpipe.internal.end.OpenEnd;
import io.ringpipe.internal.file.EventCounter;
import io.ringpipe.internal.file.Settings;
import io.ringpipe.internal.memory.Memory;
import io.ringpipe.internal.seat.Opener;
import io.ringpipe.internal.seat.Segment;
import io.ringpipe.internal.wait.Doorbell;
import io.ringpipe.testing.Await;
import io.ringpipe.testing.Background;
import io.ringpipe.testing.FileKind;
import io.ringpipe.testing.Inbox;
import io.ringpipe.testing.Letter;
import io.ringpipe.testing.Tallies;
import io.ringpipe.testing.Variant;
import java.nio.file.Files;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import org.agrona.concurrent.BackoffIdleStrategy;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class WaitingTest extends Contract {
  @ParameterizedTest
  @EnumSource
  void aSleepingReceiverWakesForAMessage(Variant variant) throws Exception {
    open(variant);
    Background<byte[]> receiving =
        Background.start(() -> receiver.receive(Long.MAX_VALUE, TimeUnit.DAYS)).awaitAsleep();
    send(sender, 5, 6);
    assertEquals(new Letter(0, 5), Letter.of(receiving.result()));
  }

  @ParameterizedTest
  @EnumSource(mode = EnumSource.Mode.EXCLUDE, names = "BROADCAST_LOSSY")
  void aSleepingSenderWakesForRoom(Variant variant) throws Exception {
    open(variant);
    int count = fill(sender);
    Background<Boolean> sending =
        Background.start(
                () -> sender.send(new Letter(0, count).bytes(), Long.MAX_VALUE, NANOSECONDS))
            .awaitAsleep();
    assertEquals(Inbox.range(0, count + 1), new Inbox(receiver).pollUntil(count + 1).sequences());
    assertTrue(sending.result());
  }

  /** Sleeps are timed, so a missing wake-up would only make things late. This sees it for sure. */
  @ParameterizedTest
  @EnumSource(mode = EnumSource.Mode.EXCLUDE, names = "BROADCAST_LOSSY")
  void sendingAndConsumingAnswerARaisedDoorbell(Variant variant) {
    open(variant);
    Memory memory = ((OpenEnd) sender).segment().memory();
    Doorbell data = Doorbell.forData(memory);
    int raised = data.raise();
    send(sender, 0, 1);
    assertEquals(raised + 1, data.word());
    assertNotEquals(
        raised, data.raise(), "A second sleeper must not restore the first one's value");

    int count = fill(sender);
    Doorbell space = Doorbell.forSpace(memory);
    raised = space.raise();
    new Inbox(receiver).pollUntil(count + 1);
    assertEquals(raised + 1, space.word());
  }

  @ParameterizedTest
  @EnumSource(names = {"PIPE", "RING", "BROADCAST"})
  void everyWayOfWaitingCarriesAConversation(Variant variant) throws Exception {
    List<UnaryOperator<Channel<?>>> ways =
        List.of(
            c -> c.waiting(Waiting.SLEEP),
            c -> c.waiting(Waiting.SPIN),
            c -> c.waiting(BackoffIdleStrategy::new));
    for (UnaryOperator<Channel<?>> way : ways) {
      Channel<?> there = way.apply(variant.small(path));
      Channel<?> back = way.apply(variant.small(sandbox.channel("back")));
      try (Receiver requests = there.receiver();
          Sender replies = back.sender();
          Receiver answers = back.receiver();
          Sender questions = there.sender()) {
        Background<?> echo =
            Background.start(
                () -> {
                  for (int i = 0; i < 50; i++) {
                    replies.send(requests.receive());
                  }
                  return null;
                });
        for (int i = 0; i < 50; i++) {
          questions.send(new Letter(0, i).bytes());
          assertEquals(new Letter(0, i), Letter.of(answers.receive()));
        }
        echo.result();
      }
    }
  }

  @ParameterizedTest
  @EnumSource(mode = EnumSource.Mode.EXCLUDE, names = "BROADCAST_LOSSY")
  void timeOutsOfZeroOrLessTryOnceAndOthersWaitTheirTime(Variant variant) throws Exception {
    open(variant);
    long[] timeouts = {0, -1, Long.MIN_VALUE, 5};
    for (long timeout : timeouts) {
      long start = System.nanoTime();
      assertNull(receiver.receive(timeout, MILLISECONDS));
      assertTrue(System.nanoTime() - start >= MILLISECONDS.toNanos(timeout));
      assertFalse(receiver.await(timeout, MILLISECONDS));
    }
    fill(sender);
    for (long timeout : timeouts) {
      assertFalse(sender.send(new byte[32], timeout, MILLISECONDS));
      assertNull(sender.claim(32, timeout, MILLISECONDS));
      assertTrue(receiver.await(timeout, MILLISECONDS));
    }
    assertNotNull(receiver.receive(-1, MILLISECONDS));
  }

  @ParameterizedTest
  @EnumSource(mode = EnumSource.Mode.EXCLUDE, names = "BROADCAST_LOSSY")
  void anInterruptEndsAWaitAndDropsNothing(Variant variant) {
    open(variant);
    Background<?> receiving = Background.start(receiver::receive).awaitAsleep();
    receiving.thread().interrupt();
    assertInstanceOf(InterruptedException.class, receiving.failure());

    int count = fill(sender);
    Background<?> sending = Background.start(() -> sender.claim(32)).awaitAsleep();
    sending.thread().interrupt();
    assertInstanceOf(InterruptedException.class, sending.failure());

    Thread.currentThread().interrupt();
    assertThrows(InterruptedException.class, receiver::receive);
    assertEquals(Inbox.range(0, count), new Inbox(receiver).pollUntil(count).sequences());
  }

  @ParameterizedTest
  @EnumSource
  void anInterruptedThreadCanOpenAndKeepsItsInterrupt(Variant variant) {
    Thread.currentThread().interrupt();
    open(variant.at(path));
    // Enough to make a pipe grow.
    send(sender, 0, 4000);
    assertEquals(Peer.State.ATTACHED, receiver.peers().get(0).state());
    assertTrue(Thread.interrupted());
    assertEquals(4000, new Inbox(receiver).pollUntil(4000).letters.size());
  }

  @ParameterizedTest
  @EnumSource(names = {"BOARD", "MUTEX", "SPIN_LOCK", "COUNTER"})
  void anInterruptedThreadCanOpenABoardOrLockAndHarmsNoOtherEnd(FileKind kind) throws Exception {
    Thread.currentThread().interrupt();
    sandbox.keep(FileKind.writer(kind.small(path)));
    kind.visit(path);
    assertTrue(Thread.interrupted());
    try (Segment view = Opener.view(Settings.at(path))) {
      assertEquals(
          1, IntStream.range(0, view.seats().used()).filter(view.seats()::isAttached).count());
    }
    kind.visit(path);
    assertEquals(0, Tallies.of(path, EventCounter.DEATHS));
  }

  @ParameterizedTest
  @EnumSource
  void aWaitReportsThatItsFileWasRemovedOrReplaced(Variant variant) throws Exception {
    open(variant);
    Background<?> receiving = Background.start(receiver::receive).awaitAsleep();
    Files.delete(path);
    channel.create();
    assertMentions(
        assertInstanceOf(ChannelRemovedException.class, receiving.failure()).getMessage(), path);
    if (variant != Variant.BROADCAST_LOSSY) {
      assertThrows(
          ChannelRemovedException.class,
          () -> {
            fill(sender);
            sender.send(new byte[32]);
          });
    }
    assertThrows(
        ChannelRemovedException.class,
        () -> Await.until("a poll throws", () -> receiver.poll(IGNORE, 100) < 0));
  }

  @ParameterizedTest
  @EnumSource(names = {"PIPE", "RING", "BROADCAST"})
  void aTrickleOfMessagesDoesNotHideThatTheFileWasRemoved(Variant variant) throws Exception {
    open(variant);
    Files.delete(path);
    assertThrows(
        ChannelRemovedException.class,
        () -> {
          for (int beat = 0; beat < 100; beat++) {
            sender.send(new byte[1]);
            receiver.receive();
            receiver.receive(200, MILLISECONDS);
          }
        });
  }

  @ParameterizedTest
  @EnumSource
  void aReceiverThatFailsOnPeerLossDrainsFirst(Variant variant) throws Exception {
    channel = variant.small(path).failOnPeerLoss(true).label("the sender");
    receiver = sandbox.keep(channel.receiver());
    assertNull(receiver.receive(0, SECONDS), "It waits for its first peer");
    try (Sender passing = channel.sender()) {
      send(passing, 0, 1);
    }
    assertNotNull(receiver.receive());
    assertMentions(
        assertThrows(PeerLostException.class, receiver::receive).getMessage(),
        path,
        "the sender",
        "left");
  }

  @ParameterizedTest
  @EnumSource(names = {"PIPE", "RING"})
  void twoThreadsInOneEndAreCaught(Variant variant) throws Exception {
    open(variant);
    Background<?> receiving = Background.start(receiver::receive).awaitAsleep();
    assertMentions(
        assertThrows(AssertionError.class, () -> receiver.receive(Await.DEADLINE_SECONDS, SECONDS))
            .getMessage(),
        "one thread at a time");
    receiver.close();
    assertNotNull(receiving.failure());
  }
}
