package io.ringpipe.sweep;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.ringpipe.ControlledHandler.Action;
import io.ringpipe.Receiver;
import io.ringpipe.Sender;
import io.ringpipe.sweep.Message.State;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/**
 * The contract of a channel, as a reference that knows nothing of the file. Participants tell it
 * when their calls begin and end, and it fails at the first thing that the contract forbids.
 */
abstract class Model {
  /** Every message, in the order in which the calls that send them began. */
  final List<Message> messages = new ArrayList<>();

  Message compose(Sender sender, int length, long imitatedChunk) {
    Message message = new Message(messages.size(), sender, length, imitatedChunk);
    messages.add(message);
    return message;
  }

  void withdraw(Message message) {
    assertFalse(message.seen, () -> message + " arrived, though it was not sent");
    message.state = State.WITHDRAWN;
  }

  /** Returns the message that a handler was given, which must be whole and sent. */
  Message identify(byte[] bytes, Receiver end) {
    int serial = Message.serialOf(bytes);
    assertTrue(
        serial >= 0 && serial < messages.size(), () -> "Nobody sent " + Arrays.toString(bytes));
    Message message = messages.get(serial);
    assertArrayEquals(message.bytes, bytes, () -> message + " is torn");
    assertTrue(
        message.state == State.SENT || message.state == State.IN_DOUBT,
        () -> message + " arrived, though it was not sent");
    assertEquals(serial, end.type(), "The type");
    message.seen = true;
    return message;
  }

  /** Notes that a sender has opened. */
  void opened(Sender end) {}

  /** Notes that a receiver is about to open, and returns the model's side of it. */
  abstract Reception opening(Receiving receiver);

  /** Checks that nothing is missing, once the live receivers have drained the channel. */
  abstract void requireAllDelivered();

  /** What one receiver is given, and what it does with it. */
  interface Reception {
    default void opened() {}

    void offered(Message message);

    /** Notes the handler's answer; null if it threw. */
    void answered(Message message, Action action);

    /** Notes that a call which consumes the deferred messages begins. */
    default void consumingDeferred() {}

    default void callReturned() {}

    /** Notes that it died, or is about to close. */
    void gone(boolean duringCall);
  }
}
