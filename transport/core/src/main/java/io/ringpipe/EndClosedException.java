package io.ringpipe;

/** The end was closed before or during the call. */
public final class EndClosedException extends RingpipeException {
  private static final long serialVersionUID = 1;

  /** Creates the exception with a message that names the cause and the remedy. */
  public EndClosedException(String message) {
    super(message);
  }
}
