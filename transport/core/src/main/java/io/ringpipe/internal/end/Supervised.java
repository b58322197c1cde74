package io.ringpipe.internal.end;

/** What a {@link FailureDetector} asks of its end. None of it is on a hot path. */
public interface Supervised {
  /** Returns a number that changes whenever this end sends or receives. */
  long progress();

  /** Looks for deaths that keep this end waiting, and repairs after them. */
  default void repair() {}

  /**
   * Tells whether a message has arrived, which proves a peer even if it left before this opened.
   */
  default boolean hasReceived() {
    return false;
  }
}
