package io.ringpipe.sweep;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.ringpipe.ControlledHandler.Action;
import io.ringpipe.Sender;
import io.ringpipe.broadcast.Publisher;
import io.ringpipe.broadcast.Subscriber;
import io.ringpipe.sweep.Message.State;
import java.util.ArrayList;
import java.util.List;

/** A broadcast: one numbered sequence, of which a subscriber gets or is told of every message. */
final class BroadcastModel extends Model {
  private final List<Subscription> live = new ArrayList<>();

  /** Returns the sequence so far. Only its last message can be in doubt. */
  private List<Message> sequence() {
    return messages.stream()
        .filter(message -> message.state == State.SENT || message.state == State.IN_DOUBT)
        .toList();
  }

  long surelySent() {
    return messages.stream().filter(message -> message.state == State.SENT).count();
  }

  /** A new publisher settles whether its predecessor's last message went. */
  @Override
  void opened(Sender end) {
    long last = ((Publisher) end).lastSequence();
    for (Message message : sequence()) {
      if (message.state == State.IN_DOUBT && last > surelySent()) {
        message.state = State.SENT;
      } else if (message.state == State.IN_DOUBT) {
        withdraw(message);
      }
    }
    assertEquals(surelySent(), last, "The sequence number that a new publisher continues from");
  }

  @Override
  Reception opening(Receiving receiver) {
    return new Subscription(receiver);
  }

  @Override
  void requireAllDelivered() {
    for (Subscription subscription : live) {
      assertEquals(surelySent() + 1, subscription.lowestNext, "The next that a subscriber expects");
    }
  }

  private final class Subscription implements Reception {
    private final Receiving receiver;

    // Before the first message, the moment of joining is known only to lie within the open.
    private long lowestNext;
    private long highestNext;
    private Message threwAt;

    Subscription(Receiving receiver) {
      this.receiver = receiver;
      lowestNext =
          receiver.start == Receiving.NEXT ? surelySent() + 1 : Math.max(1, receiver.start);
    }

    @Override
    public void opened() {
      highestNext = receiver.start > 0 ? receiver.start : sequence().size() + 1;
      live.add(this);
    }

    @Override
    public void offered(Message message) {
      Subscriber end = (Subscriber) receiver.end();
      List<Message> sequence = sequence();
      assertEquals(sequence.indexOf(message) + 1, end.sequence(), "The sequence number");
      assertTrue(receiver.lossy || end.lostBefore() == 0, "A lossless subscriber lost messages");
      long next = end.sequence() - end.lostBefore();
      assertTrue(
          end.lostBefore() >= 0 && next >= lowestNext && next <= highestNext,
          () ->
              "Got %d with %d lost, and expected %d to %d"
                  .formatted(end.sequence(), end.lostBefore(), lowestNext, highestNext));
      assertEquals(message == threwAt, end.redelivered(), "Flagged");
      lowestNext = next;
      highestNext = next;
    }

    @Override
    public void answered(Message message, Action action) {
      if (action == null) {
        threwAt = message;
      } else if (action != Action.LEAVE) {
        lowestNext = ((Subscriber) receiver.end()).sequence() + 1;
        highestNext = lowestNext;
      }
    }

    @Override
    public void gone(boolean duringCall) {
      live.remove(this);
    }
  }
}
