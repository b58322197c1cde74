package io.ringpipe.ring;

import io.ringpipe.Receiver;

/**
 * A consuming end of a ring. A message taken over from another consumer is flagged as {@link
 * #redelivered} if a handler had started on it, or if it comes out of order.
 */
public interface RingConsumer extends Receiver, RingEnd {
  /**
   * Returns the number of this attempt at the message being handled or just received: 1, and 1 more
   * for each failure charged to it. Use it, or {@link Ring#deadLetters}, to set aside a message
   * that kills every worker.
   *
   * <p>A handler that throws or dies is charged to its own message alone, and not to those deferred
   * beside it. A consumer that dies or closes between polls may have failed on any message that it
   * had deferred, so each may be charged. A poll ends when such a message is deferred again, so
   * that a worker which finishes its batch after each poll finds the guilty one.
   */
  int attempts();
}
