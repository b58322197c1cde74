package io.ringpipe.ring;

import io.ringpipe.End;

/** What both ends of a ring can tell. */
public interface RingEnd extends End {
  /** Returns how many messages the ring holds when it is full. */
  int slots();

  /**
   * Returns how many slots are claimed and not yet consumed, from 0 to {@link #slots}. A leased
   * message counts too. An aborted claim counts until a consumer passes it. Under traffic the
   * figure is an estimate.
   */
  int size();

  /**
   * Returns how many more messages the ring would take now. Slots are reused in order, so those
   * behind an unfinished message do not count: this can be 0 while {@link #size} is 1. Under
   * traffic the figure is an estimate.
   */
  int remainingCapacity();
}
