package io.ringpipe.contract;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.ringpipe.ControlledHandler.Action;
import io.ringpipe.DamagedChannelException;
import io.ringpipe.MessageHandler;
import io.ringpipe.Receiver;
import io.ringpipe.testing.Inbox;
import io.ringpipe.testing.Variant;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.StandardOpenOption;
import java.util.List;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** The contract holds on the short cuts that ends take once messages have come one at a time. */
class LoneMessageTest extends Contract {
  private void openAndTrickle(Variant variant) {
    open(variant);
    for (int i = 0; i < 400; i++) {
      send(sender, i, i + 1);
      assertEquals(1, receiver.poll(IGNORE, 1));
      assertEquals(0, receiver.poll(IGNORE, 1));
    }
  }

  @ParameterizedTest
  @EnumSource
  void aBurstArrivesInOrderAndWithinTheLimit(Variant variant) {
    openAndTrickle(variant);
    send(sender, 0, 5);
    Inbox inbox = new Inbox(receiver);
    assertEquals(1, receiver.poll(inbox, 1));
    assertEquals(Inbox.range(0, 5), inbox.pollUntil(5).sequences());
    assertEquals(List.of(), inbox.flagged);
  }

  @ParameterizedTest
  @EnumSource
  void aMessageWhoseHandlerThrewComesAgainFlagged(Variant variant) {
    openAndTrickle(variant);
    assertThatAThrowRedelivers(0, 2, 1);
  }

  @ParameterizedTest
  @EnumSource
  void aHandlerThatWaitsOnItsOwnEndIsRefused(Variant variant) {
    openAndTrickle(variant);
    send(sender, 0, 1);
    MessageHandler waiting =
        (buffer, offset, length) -> assertThrows(IllegalStateException.class, receiver::receive);
    assertEquals(1, receiver.poll(waiting, 1));
  }

  @ParameterizedTest
  @EnumSource(names = {"RING", "RING_IN_ORDER", "RING_SINGLE_PRODUCER", "RING_LEASED"})
  void aDamagedLengthIsReportedByEveryPoll(Variant variant) throws Exception {
    openAndTrickle(variant);
    String payload = "only once in the file";
    sender.send(payload.getBytes(ISO_8859_1));
    int details = Files.readString(path, ISO_8859_1).indexOf(payload) - Long.BYTES;
    try (FileChannel file = FileChannel.open(path, StandardOpenOption.WRITE)) {
      file.write(ByteBuffer.wrap(new byte[] {0, 0, 0, 0x7f}), details);
    }
    for (int poll = 0; poll < 3; poll++) {
      assertThrows(DamagedChannelException.class, () -> receiver.poll(IGNORE, 1));
    }
  }

  @ParameterizedTest
  @EnumSource
  void aMessageThatWasLeftComesAgainUnflagged(Variant variant) {
    openAndTrickle(variant);
    send(sender, 0, 1);
    assertEquals(0, receiver.controlledPoll((buffer, offset, length) -> Action.LEAVE, 1));
    Inbox inbox = new Inbox(receiver).pollUntil(1);
    assertEquals(List.of(0L), inbox.sequences());
    assertEquals(List.of(), inbox.flagged);
  }

  @ParameterizedTest
  @EnumSource(names = {"PIPE", "RING", "RING_IN_ORDER", "RING_SINGLE_PRODUCER", "RING_LEASED"})
  void consumingAMessageConsumesTheDeferredOnesBeforeIt(Variant variant) {
    openAndTrickle(variant);
    send(sender, 0, 1);
    assertEquals(1, receiver.controlledPoll((buffer, offset, length) -> Action.DEFER, 2));
    assertEquals(0, receiver.poll(IGNORE, 1));
    send(sender, 1, 2);
    assertEquals(1, receiver.poll(IGNORE, 1));
    receiver.close();
    assertEquals(0, sandbox.keep(channel.receiver()).poll(IGNORE, 10));
  }

  @ParameterizedTest
  @EnumSource(names = {"RING", "RING_IN_ORDER", "RING_SINGLE_PRODUCER", "RING_LEASED"})
  void aMessageThatTwoConsumersSawGoesToOne(Variant variant) throws Exception {
    openAndTrickle(variant);
    Receiver rival = sandbox.keep(channel.receiver());
    send(sender, 0, 1);
    assertTrue(receiver.await(0, TimeUnit.SECONDS));
    assertEquals(1, rival.poll(IGNORE, 1));
    assertEquals(0, receiver.poll(IGNORE, 1));
    send(sender, 1, 2);
    assertEquals(List.of(1L), new Inbox(receiver).pollUntil(1).sequences());
  }
}
