package io.ringpipe;

/** A blocking call gave up on its peers, as {@link Channel#failOnPeerLoss} asks. */
public final class PeerLostException extends RingpipeException {
  private static final long serialVersionUID = 1;

  /** Creates the exception with a message that names the cause and the remedy. */
  public PeerLostException(String message) {
    super(message);
  }
}
