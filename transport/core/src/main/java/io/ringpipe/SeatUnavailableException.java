package io.ringpipe;

/** Every seat that this end could take has a live holder. */
public final class SeatUnavailableException extends RingpipeException {
  private static final long serialVersionUID = 1;

  /** Creates the exception with a message that names the cause and the remedy. */
  public SeatUnavailableException(String message) {
    super(message);
  }
}
