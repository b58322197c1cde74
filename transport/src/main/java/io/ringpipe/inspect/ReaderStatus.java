package io.ringpipe.inspect;

/** An immutable snapshot of a reader whose place is kept under a name, even while it is closed. */
public interface ReaderStatus {
  /** Returns its name. */
  String name();

  /** Returns the sequence number of the first message that it has not consumed. */
  long nextSequence();

  /** Returns how many messages were sent beyond its place. */
  long lag();

  /** Tells whether senders may overtake it. */
  boolean lossy();

  /** Tells whether an end holds the name now. */
  boolean isOpen();

  /** Tells whether it has yet to consume messages that must go before senders get more room. */
  boolean blocking();
}
