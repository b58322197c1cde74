package io.ringpipe.service;

import io.ringpipe.RingpipeException;

/** A call's server died or closed after starting on it. The request may or may not have run. */
public final class ServerLostException extends RingpipeException {
  private static final long serialVersionUID = 1;

  ServerLostException(String message) {
    super(message);
  }
}
