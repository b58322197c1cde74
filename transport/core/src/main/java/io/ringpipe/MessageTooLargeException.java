package io.ringpipe;

/** A message or batch could never fit, however long the sender waited. */
public final class MessageTooLargeException extends RingpipeException {
  private static final long serialVersionUID = 1;

  /** Creates the exception with a message that names the cause and the remedy. */
  public MessageTooLargeException(String message) {
    super(message);
  }
}
