package io.ringpipe;

/** The permissions or owner of a file or folder forbid its use, or make it unsafe. */
public final class AccessRefusedException extends RingpipeException {
  private static final long serialVersionUID = 1;

  /** Creates the exception with a message that names the cause and the remedy. */
  public AccessRefusedException(String message) {
    super(message);
  }
}
