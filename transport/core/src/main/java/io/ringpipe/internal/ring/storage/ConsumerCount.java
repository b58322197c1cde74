package io.ringpipe.internal.ring.storage;

import io.ringpipe.internal.seat.Role;
import io.ringpipe.internal.seat.Segment;

/** How many consumers a ring has, counted again only when an end has opened. It may be too high. */
public final class ConsumerCount {
  private final Segment segment;
  private long countedAtId;
  private int count;

  public ConsumerCount(Segment segment) {
    this.segment = segment;
  }

  public int get() {
    long lastId = segment.lastIdDrawn();
    if (lastId != countedAtId) {
      countedAtId = lastId;
      count = segment.seats().countHeldBy(Role.CONSUMER);
    }
    return count;
  }

  /** Makes the next call count again. */
  public void forget() {
    countedAtId = 0;
  }
}
