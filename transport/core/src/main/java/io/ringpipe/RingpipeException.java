package io.ringpipe;

/** The base of Ringpipe's failures. Each message gives the path, what was found and the remedy. */
public abstract class RingpipeException extends RuntimeException {
  private static final long serialVersionUID = 1;

  /** Creates the exception. */
  protected RingpipeException(String message) {
    super(message);
  }

  /** Creates the exception with the failure that led to it. */
  protected RingpipeException(String message, Throwable cause) {
    super(message, cause);
  }
}
