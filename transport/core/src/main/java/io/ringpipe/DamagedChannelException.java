package io.ringpipe;

/** The file is truncated, or holds a value that no Ringpipe end writes. */
public final class DamagedChannelException extends RingpipeException {
  private static final long serialVersionUID = 1;

  /** Creates the exception with a message that names the cause and the remedy. */
  public DamagedChannelException(String message) {
    super(message);
  }
}
