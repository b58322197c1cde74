package io.ringpipe;

/** The file system cannot supply the memory that the channel needs. */
public final class NoSpaceException extends RingpipeException {
  private static final long serialVersionUID = 1;

  /** Creates the exception with a message that names the cause and the remedy. */
  public NoSpaceException(String message) {
    super(message);
  }

  /** Creates the exception with the failure that led to it. */
  public NoSpaceException(String message, Throwable cause) {
    super(message, cause);
  }
}
