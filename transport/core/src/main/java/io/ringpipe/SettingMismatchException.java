package io.ringpipe;

/** A stated setting differs from the one that the file was created with. */
public final class SettingMismatchException extends RingpipeException {
  private static final long serialVersionUID = 1;

  /** Creates the exception with a message that names the cause and the remedy. */
  public SettingMismatchException(String message) {
    super(message);
  }
}
