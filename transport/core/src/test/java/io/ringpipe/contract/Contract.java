package io.ringpipe.contract;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.ringpipe.Channel;
import io.ringpipe.MessageHandler;
import io.ringpipe.Receiver;
import io.ringpipe.Sender;
import io.ringpipe.testing.Inbox;
import io.ringpipe.testing.Letter;
import io.ringpipe.testing.Sandbox;
import io.ringpipe.testing.Variant;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.extension.RegisterExtension;

/** What the contract's tests share. Each runs on every kind and mode, and on every back end. */
@Tag("contract")
@Timeout(120)
abstract class Contract {
  static final MessageHandler IGNORE = (buffer, offset, length) -> {};

  @RegisterExtension final Sandbox sandbox = new Sandbox();

  Path path;
  Channel<?> channel;
  Sender sender;
  Receiver receiver;

  @BeforeEach
  void choosePath() {
    path = sandbox.channel("c");
  }

  /** Opens both ends of a small channel. */
  void open(Variant variant) {
    open(variant.small(path));
  }

  void open(Channel<?> described) {
    channel = described;
    receiver = sandbox.keep(channel.receiver());
    sender = sandbox.keep(channel.sender());
  }

  static void send(Sender sender, long from, long to) {
    for (long sequence = from; sequence < to; sequence++) {
      assertTrue(sender.trySend(new Letter(0, sequence).bytes()));
    }
  }

  /** Sends until the channel pushes back, and returns how many went. */
  static int fill(Sender sender) {
    int count = 0;
    while (sender.trySend(new Letter(0, count).bytes())) {
      assertTrue(++count < 1_000_000, "The channel never filled");
    }
    return count;
  }

  /** Sends messages and throws at one. That one must come again, flagged, and then the rest. */
  void assertThatAThrowRedelivers(int throwAt, int messages, int pollLimit) {
    send(sender, 0, messages);
    MessageHandler throwing =
        (buffer, offset, length) -> {
          if (Letter.of(buffer, offset, length).sequence() == throwAt) {
            throw new ArithmeticException();
          }
        };
    assertThrows(ArithmeticException.class, () -> receiver.poll(throwing, pollLimit));
    Inbox inbox = new Inbox(receiver).pollUntil(messages - throwAt);
    assertEquals(Inbox.range(throwAt, messages), inbox.sequences());
    assertEquals(List.of((long) throwAt), inbox.flagged);
  }

  static void assertMentions(String message, Object... parts) {
    for (Object part : parts) {
      assertTrue(message.contains(part.toString()), "\"" + part + "\" is missing from: " + message);
    }
  }
}
