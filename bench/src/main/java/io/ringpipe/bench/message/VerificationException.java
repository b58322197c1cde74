package io.ringpipe.bench.message;

/** A message was torn, lost, repeated or out of order. */
public final class VerificationException extends RuntimeException {
  private static final long serialVersionUID = 1;

  public VerificationException(String message) {
    super(message);
  }
}
