package io.ringpipe;

/** The file is empty, or was not written by Ringpipe. */
public final class NotAChannelException extends RingpipeException {
  private static final long serialVersionUID = 1;

  /** Creates the exception with a message that names the cause and the remedy. */
  public NotAChannelException(String message) {
    super(message);
  }
}
