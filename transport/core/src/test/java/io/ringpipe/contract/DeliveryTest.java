package io.ringpipe.contract;

import static java.util.concurrent.TimeUnit.SECONDS;
import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertNull;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.ringpipe.Claim;
import io.ringpipe.ControlledHandler.Action;
import io.ringpipe.MessageTooLargeException;
import io.ringpipe.Receiver;
import io.ringpipe.Sender;
import io.ringpipe.internal.frame.Frame;
import io.ringpipe.testing.Background;
import io.ringpipe.testing.Inbox;
import io.ringpipe.testing.Letter;
import io.ringpipe.testing.Variant;
import java.lang.management.ManagementFactory;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import org.agrona.concurrent.UnsafeBuffer;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class DeliveryTest extends Contract {
  @ParameterizedTest
  @EnumSource
  void everyLengthAtEveryOffsetArrivesWithOnePoll(Variant variant) {
    open(variant);
    Random random = new Random(1);
    int rounds = variant == Variant.JOURNAL ? 10 : 60;
    for (int round = 0; round < rounds; round++) {
      for (int length = 0; length <= 256; length++) {
        byte[] sent = new byte[round % 2 == 0 ? length : random.nextInt(257)];
        random.nextBytes(sent);
        assertTrue(sender.trySend(sent), "An empty channel takes any legal message");
        assertEquals(
            1,
            receiver.poll(
                (buffer, offset, found) -> {
                  byte[] received = new byte[found];
                  buffer.getBytes(offset, received);
                  assertArrayEquals(sent, received);
                  assertEquals(0, (buffer.addressOffset() + offset) % 8);
                },
                10));
      }
    }
  }

  @ParameterizedTest
  @EnumSource(names = {"PIPE", "RING", "BROADCAST"})
  void aPlainPollFreesTheRoomOfADeferredMessageInTheChunkBefore(Variant variant) {
    byte[] message = new byte[100];
    open(variant.at(path).capacity(2L * message.length).maxMessageSize(message.length));
    for (int round = 0; round < 5; round++) {
      assertTrue(sender.trySend(message), "All earlier messages were consumed");
      assertEquals(1, receiver.controlledPoll((buffer, offset, length) -> Action.DEFER, 10));
      assertTrue(sender.trySend(message));
      assertEquals(1, receiver.poll((buffer, offset, length) -> {}, 10));
    }
  }

  @ParameterizedTest
  @EnumSource
  void theSmallestChannelTakesItsLongestMessageOverAndOver(Variant variant) throws Exception {
    int longest = variant == Variant.JOURNAL ? 2048 : 100;
    open(variant.at(path).capacity(2L * longest).maxMessageSize(longest));
    for (int i = 0; i < 50; i++) {
      assertTrue(sender.trySend(new Letter(0, i).bytes(longest)));
      assertEquals(new Letter(0, i), Letter.of(receiver.receive(0, SECONDS)));
    }
  }

  @ParameterizedTest
  @EnumSource
  void aMessageOverTheLimitNamesTheSetting(Variant variant) {
    open(variant);
    assertMentions(
        assertThrows(MessageTooLargeException.class, () -> sender.trySend(new byte[257]))
            .getMessage(),
        path,
        257,
        256,
        "maxMessageSize");
    assertThrows(MessageTooLargeException.class, () -> sender.tryClaim(257));
    assertThrows(IllegalArgumentException.class, () -> sender.tryClaim(-1));
    assertThrows(
        IndexOutOfBoundsException.class, () -> sender.trySend(new UnsafeBuffer(new byte[8]), 4, 8));
    assertThrows(
        IndexOutOfBoundsException.class,
        () -> sender.trySend(new UnsafeBuffer(new byte[8]), 4, -1));
    assertEquals(0, receiver.poll(IGNORE, 1));
  }

  @ParameterizedTest
  @EnumSource
  void everyKindOfSourceIsSentFromItsPosition(Variant variant) throws Exception {
    open(variant);
    byte[] letter = new Letter(1, 2).bytes(40);
    for (ByteBuffer whole : List.of(ByteBuffer.allocate(64), ByteBuffer.allocateDirect(64))) {
      whole.put(5, letter);
      for (ByteBuffer source : List.of(whole.slice(2, 50), whole.asReadOnlyBuffer().slice(2, 50))) {
        sender.send(source.position(3).limit(43));
        assertEquals(43, source.position());
        assertArrayEquals(letter, receiver.receive());
      }
      sender.send(new UnsafeBuffer(whole, 1, 50), 4, 40);
      assertArrayEquals(letter, receiver.receive());
    }
  }

  @ParameterizedTest
  @EnumSource
  void typesTravelWithMessages(Variant variant) throws Exception {
    open(variant);
    sender.send(new byte[1]);
    sender.type(Sender.MAX_TYPE);
    sender.claim(1).commit();
    List<Integer> types = new ArrayList<>();
    receiver.poll((buffer, offset, length) -> types.add(receiver.type()), 10);
    assertEquals(List.of(0, Sender.MAX_TYPE), types);
    assertThrows(IllegalArgumentException.class, () -> sender.type(Sender.MAX_TYPE + 1));
  }

  @ParameterizedTest
  @EnumSource
  void aClaimIsInvisibleUntilCommittedAndMayBeShortened(Variant variant) throws Exception {
    open(variant);
    try (Claim claim = sender.tryClaim(200)) {
      assertEquals(200, claim.buffer().capacity());
      claim.buffer().putBytes(0, new Letter(0, 7).bytes());
      assertEquals(0, receiver.poll(IGNORE, 1));
      assertThrows(IllegalStateException.class, () -> sender.tryClaim(1));
      assertThrows(IllegalStateException.class, () -> sender.trySend(new byte[1]));
      assertThrows(IllegalArgumentException.class, () -> claim.commit(201));
      claim.commit(32);
      assertThrows(IllegalStateException.class, claim::commit);
    }
    assertEquals(new Letter(0, 7), Letter.of(receiver.receive()));
  }

  @ParameterizedTest
  @EnumSource
  void aClaimLeftByAnExceptionIsAbortedThoughItsBytesLookLikeHeaders(Variant variant) {
    open(variant);
    assertThrows(
        ArithmeticException.class,
        () -> {
          try (Claim claim = sender.tryClaim(256)) {
            for (int offset = 0; offset < 256; offset += 8) {
              claim.buffer().putLong(offset, Frame.tagOf(0) | 8);
            }
            throw new ArithmeticException();
          }
        });
    send(sender, 0, 1);
    assertEquals(List.of(0L), new Inbox(receiver).pollUntil(1).sequences());
  }

  @ParameterizedTest
  @EnumSource
  void aMessageWhoseHandlerThrowsComesAgainFlagged(Variant variant) {
    open(variant);
    assertThatAThrowRedelivers(3, 6, 10);
  }

  @ParameterizedTest
  @EnumSource
  void pollsKeepToTheirLimitAndCanStopOrLeave(Variant variant) {
    open(variant);
    send(sender, 0, 10);
    assertEquals(0, receiver.poll(IGNORE, 0));
    assertEquals(3, receiver.poll(IGNORE, 3));
    assertEquals(
        1, receiver.controlledPoll((buffer, offset, length) -> Action.CONSUME_AND_STOP, 10));
    assertEquals(
        2,
        receiver.controlledPoll(
            (buffer, offset, length) ->
                Letter.of(buffer, offset, length).sequence() < 6 ? Action.CONSUME : Action.LEAVE,
            10));
    Inbox inbox = new Inbox(receiver).pollUntil(4);
    assertEquals(Inbox.range(6, 10), inbox.sequences());
    assertEquals(List.of(), inbox.flagged);
  }

  @ParameterizedTest
  @EnumSource(
      mode = EnumSource.Mode.EXCLUDE,
      names = {"BROADCAST_LOSSY", "RING_LEASED"})
  void deferredMessagesKeepTheirRoomUntilConsumed(Variant variant) {
    open(variant);
    int count = fill(sender);
    for (int seen = 0; seen < count; ) {
      seen += receiver.controlledPoll((buffer, offset, length) -> Action.DEFER, 3);
    }
    assertEquals(0, receiver.poll(IGNORE, 1));
    assertFalse(sender.trySend(new byte[32]));
    assertNull(sender.tryClaim(32));
    receiver.consumeDeferred();
    assertTrue(sender.trySend(new byte[32]));
  }

  @ParameterizedTest
  @EnumSource(mode = EnumSource.Mode.MATCH_NONE, names = "BROADCAST.*")
  void deferredMessagesComeAgainFlaggedAfterEachClose(Variant variant) {
    open(variant);
    send(sender, 0, 8);
    assertEquals(2, receiver.poll(IGNORE, 2));
    assertEquals(4, receiver.controlledPoll((buffer, offset, length) -> Action.DEFER, 4));
    receiver.close();
    try (Receiver second = channel.receiver()) {
      assertEquals(1, second.controlledPoll((buffer, offset, length) -> Action.DEFER, 1));
    }
    Inbox inbox = new Inbox(sandbox.keep(channel.receiver())).pollUntil(6);
    assertEquals(Inbox.range(2, 8), inbox.sequences());
    assertEquals(Inbox.range(2, 6), inbox.flagged);
  }

  @ParameterizedTest
  @EnumSource(mode = EnumSource.Mode.EXCLUDE, names = "BROADCAST_LOSSY")
  void aStreamFarLargerThanTheChannelArrivesInOrder(Variant variant) throws Exception {
    open(variant);
    // A journal creates a file for every few dozen messages, which is slow on the portable back
    // end.
    int count = variant == Variant.JOURNAL ? 2_000 : 30_000;
    Background<?> sending =
        Background.start(
            () -> {
              Random random = new Random(2);
              for (int i = 0; i < count; i++) {
                sender.send(new Letter(0, i).bytes(Letter.MIN_LENGTH + random.nextInt(241)));
              }
              return null;
            });
    Inbox inbox = new Inbox(receiver);
    while (inbox.letters.size() < count) {
      receiver.receive(inbox, 100);
    }
    sending.result();
    assertEquals(Inbox.range(0, count), inbox.sequences());
    assertEquals(List.of(), inbox.flagged);
  }

  @ParameterizedTest
  @EnumSource
  void sendingAndPollingAllocateNothing(Variant variant) throws Exception {
    // A journal allocates when it starts a file, so it gets files that outlast a round.
    open(variant == Variant.JOURNAL ? variant.at(path) : variant.small(path));
    UnsafeBuffer message = new UnsafeBuffer(new byte[100]);
    com.sun.management.ThreadMXBean threads =
        (com.sun.management.ThreadMXBean) ManagementFactory.getThreadMXBean();
    long least = Long.MAX_VALUE;
    // The first rounds load classes and link call sites.
    for (int round = 0; round < 10 && least > 0; round++) {
      long before = threads.getCurrentThreadAllocatedBytes();
      for (int i = 0; i < 5_000; i++) {
        sender.send(message, 0, 32);
        sender.tryClaim(100).commit();
        receiver.receive(IGNORE, 1);
        receiver.poll(IGNORE, 5);
      }
      least = Math.min(least, threads.getCurrentThreadAllocatedBytes() - before);
    }
    assertEquals(0, least);
  }
}
