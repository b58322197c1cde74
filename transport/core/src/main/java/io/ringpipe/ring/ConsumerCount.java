package io.ringpipe.ring;

import io.ringpipe.internal.seat.Role;
import io.ringpipe.internal.seat.Segment;

/** How many consumers a ring has, counted again only when an end has opened. It may be too high. */
final class ConsumerCount {
  private final Segment segment;
  private long countedAtId;
  private int count;

  ConsumerCount(Segment segment) {
    this.segment = segment;
  }

  int get() {
    long lastId = segment.lastIdDrawn();
    if (lastId != countedAtId) {
      countedAtId = lastId;
      count = segment.seats().countHeldBy(Role.CONSUMER);
    }
    return count;
  }

  /** Makes the next call count again. */
  void forget() {
    countedAtId = 0;
  }
}
