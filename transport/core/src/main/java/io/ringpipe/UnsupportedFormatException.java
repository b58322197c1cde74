package io.ringpipe;

/** The file needs a newer release of Ringpipe. */
public final class UnsupportedFormatException extends RingpipeException {
  private static final long serialVersionUID = 1;

  /** Creates the exception with a message that names the cause and the remedy. */
  public UnsupportedFormatException(String message) {
    super(message);
  }
}
