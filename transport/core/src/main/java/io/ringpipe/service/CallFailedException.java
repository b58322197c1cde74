package io.ringpipe.service;

import io.ringpipe.RingpipeException;

/** A call's handler threw, or used {@link Reply#fail}. The message includes its reason. */
public final class CallFailedException extends RingpipeException {
  private static final long serialVersionUID = 1;

  CallFailedException(String message) {
    super(message);
  }
}
