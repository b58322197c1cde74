package io.ringpipe.ring;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;

import io.ringpipe.Channel;
import io.ringpipe.RingpipeException;
import io.ringpipe.SeatUnavailableException;
import io.ringpipe.Sender;
import io.ringpipe.internal.file.Settings;
import io.ringpipe.internal.seat.Opener;
import io.ringpipe.internal.seat.Segment;
import java.nio.file.Path;
import java.util.concurrent.locks.LockSupport;
import org.agrona.DirectBuffer;

/**
 * Where a ring's consumers move a message that has failed too often. A sender is opened for each
 * message, so that any number of consumers can share a channel that takes only one sender.
 */
record DeadLetters(Path ring, Channel<?> to, int attempts) {
  private static final long SEAT_PATIENCE_NANOS = SECONDS.toNanos(1);
  private static final long SEAT_RETRY_NANOS = MILLISECONDS.toNanos(1);

  boolean isDue(int failures) {
    return failures >= attempts;
  }

  /** Creates the channel if need be, and throws unless it takes every message of the ring. */
  void requireUsableFor(Segment source) {
    to.create();
    try (Segment view = Opener.view(Settings.at(to.path()))) {
      if (view == null) {
        return;
      }
      if (view.file().channelId() == source.file().channelId()) {
        throw new DeadLetterException(
            to.path() + " is the ring " + ring + " itself. Send dead letters to another channel.");
      }
      if (view.shape().maxMessageSize() < source.shape().maxMessageSize()) {
        throw new DeadLetterException(
            tooSmall(view.shape().maxMessageSize(), source.shape().maxMessageSize()));
      }
    }
  }

  /** Sends one message without waiting for room. */
  void send(int type, DirectBuffer buffer, int offset, int length) {
    String problem;
    try (Sender sender = openSender()) {
      sender.type(type);
      if (length > sender.maxMessageSize()) {
        problem = tooSmall(sender.maxMessageSize(), length);
      } else if (sender.trySend(buffer, offset, length)) {
        return;
      } else {
        problem = name() + " is full. Receive from it, or create it with a larger capacity.";
      }
    } catch (RingpipeException e) {
      throw new DeadLetterException(
          name() + " cannot be used. " + e.getMessage() + " The message stays in the ring.", e);
    }
    throw new DeadLetterException(problem + " The message stays in the ring.");
  }

  private Sender openSender() {
    long start = System.nanoTime();
    while (true) {
      try {
        return to.sender();
      } catch (SeatUnavailableException e) {
        // Another consumer may be moving a message of its own.
        if (System.nanoTime() - start > SEAT_PATIENCE_NANOS) {
          throw e;
        }
        LockSupport.parkNanos(SEAT_RETRY_NANOS);
      }
    }
  }

  private String tooSmall(int found, int needed) {
    return name()
        + " is too small: its maxMessageSize is "
        + found
        + ". Remove it, and create it with a maxMessageSize of at least "
        + needed
        + ".";
  }

  private String name() {
    return "The dead-letter channel " + to.path() + " of " + ring;
  }
}
