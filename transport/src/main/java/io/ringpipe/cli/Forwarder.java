package io.ringpipe.cli;

import io.ringpipe.Channel;
import io.ringpipe.MessageHandler;
import io.ringpipe.Receiver;
import io.ringpipe.Sender;
import org.agrona.DirectBuffer;

/** Sends each message on with its type. The source consumes it only after that has succeeded. */
final class Forwarder implements MessageHandler {
  private final Receiver source;
  private final Sender target;
  private final String command;
  private long count;

  Forwarder(Receiver source, Sender target, String command) {
    this.source = source;
    this.target = target;
    this.command = command;
  }

  @Override
  public void onMessage(DirectBuffer buffer, int offset, int length) {
    ReadingOptions.warnOfLoss(source, command);
    target.type(source.type());
    try {
      target.send(buffer, offset, length);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new IllegalStateException("Interrupted while " + target.path() + " was full.", e);
    }
    count++;
  }

  long count() {
    return count;
  }

  static void requireDistinct(Channel<?> source, Channel<?> target) {
    if (source.path().equals(target.path())) {
      throw new IllegalArgumentException(
          source.path() + " cannot be copied into itself. Name two channels.");
    }
  }
}
