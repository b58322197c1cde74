package io.ringpipe.broadcast;

import io.ringpipe.Receiver;

/** A subscribing end of a broadcast. Its place in the stream ends with it. */
public interface Subscriber extends Receiver {
  /** Returns the sequence number of the message being handled, or just received. */
  long sequence();

  /** Returns how many messages were lost right before that one. Always 0 when lossless. */
  long lostBefore();
}
