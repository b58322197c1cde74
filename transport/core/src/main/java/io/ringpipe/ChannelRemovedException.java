package io.ringpipe;

/** The file was unlinked or replaced while this end had it open, so no new peer can reach it. */
public final class ChannelRemovedException extends RingpipeException {
  private static final long serialVersionUID = 1;

  /** Creates the exception with a message that names the cause and the remedy. */
  public ChannelRemovedException(String message) {
    super(message);
  }
}
