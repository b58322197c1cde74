package io.ringpipe.ring;

import io.ringpipe.RingpipeException;

/**
 * A ring's dead-letter channel is full, too small or cannot be opened. Nothing is lost: the message
 * stays in the ring, and the next poll tries to move it again.
 */
public final class DeadLetterException extends RingpipeException {
  private static final long serialVersionUID = 1;

  DeadLetterException(String message) {
    super(message);
  }

  DeadLetterException(String message, Throwable cause) {
    super(message, cause);
  }
}
