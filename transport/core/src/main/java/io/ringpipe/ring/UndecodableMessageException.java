package io.ringpipe.ring;

import io.ringpipe.RingpipeException;

/** A queue's codec refused a message. It has left the ring, and this exception carries it. */
public final class UndecodableMessageException extends RingpipeException {
  private static final long serialVersionUID = 1;

  private final byte[] bytes;

  UndecodableMessageException(String message, byte[] bytes, Throwable cause) {
    super(message, cause);
    this.bytes = bytes;
  }

  /** Returns a copy of the message. */
  public byte[] bytes() {
    return bytes.clone();
  }
}
