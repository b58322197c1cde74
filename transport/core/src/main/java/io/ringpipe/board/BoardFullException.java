package io.ringpipe.board;

import io.ringpipe.RingpipeException;

/** A new key was put on a board that holds as many as it can. */
public final class BoardFullException extends RingpipeException {
  private static final long serialVersionUID = 1;

  /** Creates the exception with a message that names the cause and the remedy. */
  public BoardFullException(String message) {
    super(message);
  }
}
