package io.ringpipe.bridge;

import io.ringpipe.SeatUnavailableException;
import io.ringpipe.broadcast.Broadcast;
import io.ringpipe.broadcast.SequenceUnavailableException;
import io.ringpipe.broadcast.Subscriber;
import java.util.function.Consumer;
import org.agrona.DirectBuffer;

/** Follows a broadcast's sequence numbers, and reports every one that it misses. */
final class BroadcastSource extends Source {
  private static final long UNKNOWN = 0;

  private final Broadcast broadcast;
  private long expected = UNKNOWN;

  BroadcastSource(Broadcast broadcast, Backlog backlog, Consumer<? super Notice> listener) {
    super(broadcast.subscriber(), backlog, listener);
    this.broadcast = broadcast;
  }

  @Override
  void resumeAfter(long place) {
    expected = place + 1;
    try {
      Subscriber earlier = subscribeNearest();
      receiver.close();
      receiver = earlier;
    } catch (SeatUnavailableException full) {
      // The present subscriber stays, and what it has missed is reported as a gap.
    }
  }

  private Subscriber subscribeNearest() {
    try {
      return broadcast.startAt(expected).subscriber();
    } catch (SequenceUnavailableException overwritten) {
      return broadcast.startAtOldest().subscriber();
    }
  }

  @Override
  public Action onMessage(DirectBuffer buffer, int offset, int length) {
    if (backlog.isFull()) {
      return Action.LEAVE;
    }
    Subscriber subscriber = (Subscriber) receiver;
    long sequence = subscriber.sequence();
    if (expected == UNKNOWN) {
      expected = sequence - subscriber.lostBefore();
      if (expected > 1) {
        backlog.addSignal(Records.POSSIBLE_GAP, expected - 1);
        listener.accept(Notice.possibleGap(expected));
      }
    }
    if (sequence > expected) {
      backlog.addGap(sequence - expected, sequence - 1);
      listener.accept(Notice.gap(sequence - expected, sequence));
    }
    if (sequence >= expected) {
      backlog.addMessage(Records.MESSAGE, subscriber.type(), sequence, buffer, offset, length);
      expected = sequence + 1;
    }
    return Action.DEFER;
  }
}
