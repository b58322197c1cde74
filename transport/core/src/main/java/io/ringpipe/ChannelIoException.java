package io.ringpipe;

/** A file operation failed for a reason that has no exception of its own. */
public final class ChannelIoException extends RingpipeException {
  private static final long serialVersionUID = 1;

  /** Creates the exception with a message that names the cause and the remedy. */
  public ChannelIoException(String message) {
    super(message);
  }

  /** Creates the exception with the failure that led to it. */
  public ChannelIoException(String message, Throwable cause) {
    super(message, cause);
  }
}
