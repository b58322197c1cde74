package io.ringpipe.grpc;

/** The other side broke the protocol. That ends its connection, and no other. */
final class BadFrameException extends RuntimeException {
  private static final long serialVersionUID = 1;

  BadFrameException(String message) {
    super(message);
  }
}
