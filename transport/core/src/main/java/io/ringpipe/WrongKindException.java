package io.ringpipe;

/** The file holds another kind of shared object than the one asked for. */
public final class WrongKindException extends RingpipeException {
  private static final long serialVersionUID = 1;

  /** Creates the exception with a message that names the cause and the remedy. */
  public WrongKindException(String message) {
    super(message);
  }
}
