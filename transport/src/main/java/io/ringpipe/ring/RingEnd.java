package io.ringpipe.ring;

import io.ringpipe.End;

/** What both ends of a ring can tell. */
public interface RingEnd extends End {
  /** Returns how many messages the ring holds when it is full. */
  int slots();

  /**
   * Returns how many slots are claimed and not yet consumed, from 0 to {@link #slots}. An aborted
   * claim counts until a consumer passes it. Under traffic the figure is an estimate.
   */
  int size();
}
