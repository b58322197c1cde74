package io.ringpipe.contract;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static org.junit.jupiter.api.Assertions.assertDoesNotThrow;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.ringpipe.Claim;
import io.ringpipe.MessageHandler;
import io.ringpipe.testing.Background;
import io.ringpipe.testing.Inbox;
import io.ringpipe.testing.Letter;
import io.ringpipe.testing.Variant;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import org.agrona.concurrent.UnsafeBuffer;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.function.Executable;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** A handler holds its message's room, so it cannot wait for room in the same channel. */
class SelfWaitTest extends Contract {
  @ParameterizedTest
  @EnumSource(
      names = {"BROADCAST_LOSSY", "RING_LEASED"},
      mode = EnumSource.Mode.EXCLUDE)
  void aSendThatOnlyItsOwnHandlerCouldMakeRoomForThrows(Variant variant) {
    open(variant);
    int sent = fill(sender);
    byte[] followUp = new Letter(0, sent).bytes();
    MessageHandler sendsOn =
        (buffer, offset, length) -> {
          assertFalse(assertDoesNotThrow(() -> sender.send(followUp, 30, MILLISECONDS)));
          Exception refusal =
              assertThrows(IllegalStateException.class, () -> sender.send(followUp));
          assertTrue(refusal.getMessage().contains("would wait for ever"), refusal.getMessage());
        };
    assertEquals(1, receiver.poll(sendsOn, 1));
    Inbox inbox = new Inbox(receiver);
    inbox.pollUntil(sent - 1);
    assertEquals(Inbox.range(1, sent), inbox.sequences());
  }

  @Test
  void aLeasedMessageHoldsNoRoomSoItsHandlerCanSend() {
    open(Variant.RING_LEASED);
    int sent = fill(sender);
    MessageHandler sendsOn =
        (buffer, offset, length) ->
            assertDoesNotThrow(() -> sender.send(new Letter(0, sent).bytes()));
    assertEquals(1, receiver.poll(sendsOn, 1));
    assertEquals(Inbox.range(1, sent + 1), new Inbox(receiver).pollUntil(sent).sequences());
  }

  private void openShared(Variant variant) {
    channel = variant.small(path);
    receiver = sandbox.keep(channel.receiver());
    sender = sandbox.keep(channel.sharedSender());
  }

  private static void assertRefused(Executable send) {
    assertMentions(
        assertThrows(IllegalStateException.class, send).getMessage(), "would wait for ever");
  }

  @ParameterizedTest
  @EnumSource(
      names = {"BROADCAST_LOSSY", "RING_LEASED"},
      mode = EnumSource.Mode.EXCLUDE)
  void aSharedSenderThrowsTooInEveryFormAndBehindAnotherBlockedThread(Variant variant)
      throws Exception {
    openShared(variant);
    int sent = fill(sender);
    byte[] followUp = new Letter(0, sent).bytes();
    List<Background<Boolean>> bystanders = new ArrayList<>();
    MessageHandler sendsOn =
        (buffer, offset, length) -> {
          assertFalse(assertDoesNotThrow(() -> sender.send(followUp, 30, MILLISECONDS)));
          assertRefused(() -> sender.send(followUp));
          assertRefused(() -> sender.send(ByteBuffer.wrap(followUp)));
          assertRefused(() -> sender.send(new UnsafeBuffer(followUp), 0, followUp.length));
          assertRefused(() -> sender.claim(followUp.length));
          bystanders.add(sendInBackground(followUp).awaitAsleep());
          assertRefused(() -> sender.send(followUp));
        };
    assertEquals(1, receiver.poll(sendsOn, 1));
    assertEquals(Inbox.range(1, sent + 1), new Inbox(receiver).pollUntil(sent).sequences());
    assertTrue(bystanders.get(0).result());
  }

  private Background<Boolean> sendInBackground(byte[] message) {
    return Background.start(
        () -> {
          sender.send(message);
          return true;
        });
  }

  @Test
  void aHandlerMayWaitForAnotherThreadsClaim() throws Exception {
    openShared(Variant.PIPE);
    send(sender, 0, 1);
    Claim claim = sender.claim(8);
    MessageHandler sendsOn =
        (buffer, offset, length) -> assertDoesNotThrow(() -> sender.send(new Letter(0, 1).bytes()));
    Background<Integer> poll = Background.start(() -> receiver.poll(sendsOn, 1)).awaitAsleep();
    claim.close();
    assertEquals(1, poll.result());
    assertEquals(new Letter(0, 1), Letter.of(receiver.receive()));
  }
}
