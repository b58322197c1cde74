package io.ringpipe.ring;

import io.ringpipe.internal.end.OpenEnd;
import io.ringpipe.internal.ring.storage.RingState;

/** Implements the methods that all ends of a ring share. It has no state of its own. */
interface SeatedRingEnd extends RingEnd, OpenEnd {
  RingState state();

  @Override
  default int slots() {
    return state().slots();
  }

  @Override
  default int remainingCapacity() {
    int remaining = state().remainingCapacity();
    // Check after reading, since a closed end's mapping holds only zeros.
    lifecycle().requireOpen();
    return remaining;
  }

  @Override
  default int size() {
    int size = state().size();
    lifecycle().requireOpen();
    return size;
  }
}
