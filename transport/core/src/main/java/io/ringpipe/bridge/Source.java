package io.ringpipe.bridge;

import io.ringpipe.Channel;
import io.ringpipe.ControlledHandler;
import io.ringpipe.Receiver;
import io.ringpipe.broadcast.Broadcast;
import io.ringpipe.internal.file.Settings;
import io.ringpipe.internal.seat.Opener;
import io.ringpipe.internal.seat.Segment;
import io.ringpipe.pipe.Pipe;
import java.util.function.Consumer;
import org.agrona.DirectBuffer;

/** Copies a channel's messages to the backlog, and defers them. Subclasses serve all but rings. */
class Source implements ControlledHandler, AutoCloseable {
  private static final int POLL_LIMIT = 1024;

  final Backlog backlog;
  final Consumer<? super Notice> listener;
  private final long channelId;
  Receiver receiver;
  private boolean inRedelivery;

  Source(Receiver receiver, Backlog backlog, Consumer<? super Notice> listener) {
    this.receiver = receiver;
    this.backlog = backlog;
    this.listener = listener;
    try (Segment file = Opener.view(Settings.at(receiver.path()))) {
      channelId = file == null ? 0 : file.file().channelId();
    } catch (RuntimeException e) {
      receiver.close();
      throw e;
    }
  }

  static Source open(Channel<?> channel, Backlog backlog, Consumer<? super Notice> listener) {
    if (channel instanceof Pipe pipe) {
      return new PipeSource(pipe.reader(), backlog, listener);
    }
    if (channel instanceof Broadcast broadcast) {
      return new BroadcastSource(broadcast, backlog, listener);
    }
    return new Source(channel.receiver(), backlog, listener);
  }

  final long channelId() {
    return channelId;
  }

  /** Before the first poll, learns how far an earlier bridge out got, as a place above 0. */
  void resumeAfter(long place) {
    // A ring's messages have no place.
  }

  /** Adds to the backlog, and returns a work count. */
  int poll(long nowNanos) {
    return backlog.isFull() ? 0 : pollMessages();
  }

  final int pollMessages() {
    return receiver.controlledPoll(this, POLL_LIMIT);
  }

  @Override
  public Action onMessage(DirectBuffer buffer, int offset, int length) {
    if (backlog.isFull()) {
      return Action.LEAVE;
    }
    reportRedelivery();
    backlog.addMessage(Records.MESSAGE, receiver.type(), 0, buffer, offset, length);
    return Action.DEFER;
  }

  /** Reports once for each run of flagged messages. */
  final void reportRedelivery() {
    if (receiver.redelivered() && !inRedelivery) {
      backlog.addSignal(Records.POSSIBLE_REPEAT, 0);
      listener.accept(Notice.redelivered());
    }
    inRedelivery = receiver.redelivered();
  }

  final void consumeDeferred() {
    receiver.consumeDeferred();
  }

  @Override
  public final void close() {
    receiver.close();
  }
}
