package io.ringpipe.bridge;

import io.ringpipe.RingpipeException;

/** A bridge cannot start or go on, because of its address, its media driver or another bridge. */
public final class BridgeException extends RingpipeException {
  private static final long serialVersionUID = 1;

  BridgeException(String message) {
    super(message);
  }

  BridgeException(String message, Throwable cause) {
    super(message, cause);
  }
}
