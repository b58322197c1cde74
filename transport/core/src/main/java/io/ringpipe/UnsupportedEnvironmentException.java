package io.ringpipe;

/** The JVM, the native library or the file system cannot run Ringpipe as it is set up. */
public final class UnsupportedEnvironmentException extends RingpipeException {
  private static final long serialVersionUID = 1;

  /** Creates the exception with a message that names the cause and the remedy. */
  public UnsupportedEnvironmentException(String message) {
    super(message);
  }

  /** Creates the exception with the failure that led to it. */
  public UnsupportedEnvironmentException(String message, Throwable cause) {
    super(message, cause);
  }
}
