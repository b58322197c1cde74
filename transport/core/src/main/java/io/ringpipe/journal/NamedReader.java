package io.ringpipe.journal;

/** A snapshot of a journal's named reader. Not for users to implement. */
public interface NamedReader {
  /** Returns its name. */
  String name();

  /** Returns the sequence number of the first message that it has not consumed. */
  long nextSequence();

  /** Returns how many messages it has yet to consume. */
  long lag();

  /** Tells whether retention may overtake it. */
  boolean lossy();

  /** Tells whether an end holds the name now. */
  boolean isOpen();
}
