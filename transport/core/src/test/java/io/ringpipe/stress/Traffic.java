package io.ringpipe.stress;

import io.ringpipe.Channel;
import io.ringpipe.MessageHandler;
import io.ringpipe.Peer;
import io.ringpipe.Receiver;
import io.ringpipe.Sender;
import io.ringpipe.broadcast.Subscriber;
import io.ringpipe.pipe.PipeWriter;
import io.ringpipe.testing.Variant;
import java.util.concurrent.atomic.AtomicLongArray;
import org.agrona.DirectBuffer;
import org.agrona.concurrent.UnsafeBuffer;

/** A real sender and receiver, on a channel so small that it is always reusing its room. */
final class Traffic implements MessageHandler {
  private static final int POLL_LIMIT = 4;
  private static final int CAPACITY = 512;

  /** More messages than the channel holds. */
  private static final int WINDOW = 1024;

  private final Channel<?> channel;

  /** For each sender, by number modulo the window: the last number that any receiver handled. */
  private final AtomicLongArray handled;

  // The sender's side.
  private final UnsafeBuffer scratch = new UnsafeBuffer(new byte[Fixtures.LONGEST]);
  private final int senderId;
  private Sender sender;
  private long sent;

  // The receiver's side.
  private final long[] lastFrom = new long[2];
  private Receiver receiver;
  private boolean rejoined;
  private Seen seen;

  Traffic(Variant variant) {
    this(
        variant.at(Fixtures.newPath()).capacity(CAPACITY).maxMessageSize(Fixtures.LONGEST),
        new AtomicLongArray(2 * WINDOW),
        0);
  }

  private Traffic(Channel<?> channel, AtomicLongArray handled, int senderId) {
    this.channel = channel;
    this.handled = handled;
    this.senderId = senderId;
    receiver = channel.receiver();
    sender = channel.label(labelAfter(sent)).sender();
  }

  /** Opens another sender and receiver on the same channel. */
  Traffic secondPair() {
    return new Traffic(channel, handled, 1);
  }

  void send() {
    sent += sender.trySend(scratch, 0, fill(sent + 1)) ? 1 : 0;
  }

  /** Sends a batch of two parts, or nothing. */
  void sendPair() {
    PipeWriter writer = (PipeWriter) sender;
    if (writer.tryWrite(scratch, 0, fill(sent + 1), true)
        && writer.tryWrite(scratch, 0, fill(sent + 2), false)) {
      sent += 2;
      writer.flush();
    } else {
      writer.unwrite();
    }
  }

  private int fill(long sequence) {
    return Fixtures.fill(scratch, 2 * sequence + senderId);
  }

  void reopenSender() {
    sender.close();
    sender = channel.label(labelAfter(sent)).sender();
    send();
  }

  private static String labelAfter(long sent) {
    return Long.toString(sent % 10).repeat(72);
  }

  /** Finds fault with a sender that seems to have died, or bears a mixture of two labels. */
  Seen lookAtPeers() {
    Peer peer = receiver.peers().get(0);
    if (peer.label().chars().distinct().count() > 1) {
      return Seen.TORN;
    }
    return peer.state() == Peer.State.DIED ? Seen.OUT_OF_STEP : Seen.NOTHING;
  }

  Seen poll() {
    seen = Seen.NOTHING;
    receiver.poll(this, POLL_LIMIT);
    return seen;
  }

  Seen pollPairs() {
    return poll().and(lastFrom[0] % 2 == 0 ? Seen.NOTHING : Seen.TORN);
  }

  /** Replaces the receiver, and polls often enough to catch up with the sender. */
  Seen reopenReceiver() {
    receiver.close();
    receiver = channel.receiver();
    rejoined = true;
    return poll().and(poll()).and(poll()).and(poll());
  }

  @Override
  public void onMessage(DirectBuffer buffer, int offset, int length) {
    long number = buffer.getLong(offset);
    if (!Fixtures.isFilledWith(number, buffer, offset, length)) {
      seen = seen.and(Seen.TORN);
      return;
    }
    int id = (int) (number & 1);
    long sequence = number / 2;
    boolean inStep = isDue(id, sequence) && sequence > lastFrom[id] && !receiver.redelivered();
    seen = seen.and(inStep ? Seen.WHOLE : Seen.OUT_OF_STEP);
    lastFrom[id] = sequence;
    rejoined = false;
  }

  private boolean isDue(int id, long sequence) {
    if (receiver instanceof Subscriber subscriber) {
      return subscriber.sequence() == sequence
          && (rejoined || sequence == lastFrom[id] + subscriber.lostBefore() + 1);
    }
    long before = handled.getAndSet(id * WINDOW + (int) (sequence % WINDOW), sequence);
    return before == Math.max(0, sequence - WINDOW);
  }
}
