package io.ringpipe.inspect;

import io.ringpipe.Peer;
import java.time.Duration;

/** An immutable snapshot of a reader whose place is kept under a name, even while it is closed. */
public interface ReaderStatus {
  /** Returns its name. */
  String name();

  /** Returns the sequence number of the first message that it has not consumed. */
  long nextSequence();

  /** Returns how many messages were sent beyond its place. */
  long lag();

  /** Returns the age of the first message that it has not consumed, or zero if it has all. */
  default Duration lagTime() {
    return Duration.ZERO;
  }

  /** Tells whether an end holds the name, or else whether its last holder closed or died. */
  default Peer.State state() {
    return isOpen() ? Peer.State.ATTACHED : Peer.State.LEFT;
  }

  /** Tells whether senders may overtake it. */
  boolean lossy();

  /** Tells whether an end holds the name now. */
  boolean isOpen();

  /** Tells whether it has yet to consume messages that must go before senders get more room. */
  boolean blocking();
}
