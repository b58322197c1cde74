package io.ringpipe.ring;

import io.ringpipe.Receiver;

/**
 * A consuming end of a ring. A message taken over from another consumer is flagged as {@link
 * #redelivered} if a handler had started on it, or if it comes out of order.
 */
public interface RingConsumer extends Receiver, RingEnd {
  /**
   * Returns how often a handler has started on the message being handled or just received, counting
   * this time. Use it to drop a message that kills every worker.
   */
  int attempts();
}
