package io.ringpipe.internal.end;

import io.ringpipe.internal.wait.ReadPacer;

/** What a {@link WorkWatch} asks of a receiver or a server. */
public interface WorkSource extends Supervised, ReadPacer.Backlog {
  /** Tells whether a poll may have something to do. It changes nothing. */
  boolean isReady();

  /**
   * Throws if this end fails on peer loss, and has just passed the mark of a broken stream of which
   * its user has not been told.
   */
  default void reportBrokenStream() {}
}
