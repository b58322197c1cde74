package io.ringpipe.broadcast;

import io.ringpipe.RingpipeException;

/** The message that a subscriber was to start at has been overwritten, or lies in the future. */
public final class SequenceUnavailableException extends RingpipeException {
  private static final long serialVersionUID = 1;

  /** Creates the exception with a message that names the cause and the remedy. */
  public SequenceUnavailableException(String message) {
    super(message);
  }
}
