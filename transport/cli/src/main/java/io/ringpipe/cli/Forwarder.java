package io.ringpipe.cli;

import io.ringpipe.Channel;
import io.ringpipe.MessageHandler;
import io.ringpipe.MessageTooLargeException;
import io.ringpipe.Receiver;
import io.ringpipe.Sender;
import io.ringpipe.journal.JournalReader;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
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
    } catch (MessageTooLargeException e) {
      if (source instanceof JournalReader journal) {
        throw new MessageTooLargeException(
            "Stopped at sequence number " + journal.sequence() + ". " + e.getMessage());
      }
      throw e;
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new IllegalStateException("Interrupted while " + target.path() + " was full.", e);
    }
    count++;
  }

  long count() {
    return count;
  }

  static void requireDistinct(Channel<?> source, Channel<?> target) throws IOException {
    Path from = source.path();
    Path to = target.path();
    if (from.normalize().equals(to.normalize())
        || (Files.exists(from) && Files.exists(to) && Files.isSameFile(from, to))) {
      throw new IllegalArgumentException(
          source.path() + " cannot be copied into itself. Name two channels.");
    }
  }
}
