package io.ringpipe.service;

import io.ringpipe.RingpipeException;

/** A call was not sent, because its client has all the calls in flight that there is room for. */
public final class TooManyCallsException extends RingpipeException {
  private static final long serialVersionUID = 1;

  TooManyCallsException(String message) {
    super(message);
  }
}
