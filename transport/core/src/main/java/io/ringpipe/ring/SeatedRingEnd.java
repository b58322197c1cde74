package io.ringpipe.ring;

import io.ringpipe.internal.end.OpenEnd;

/** Answers what every end of a ring answers alike. It has no state of its own. */
interface SeatedRingEnd extends RingEnd, OpenEnd {
  RingState state();

  @Override
  default int slots() {
    return state().slots();
  }

  @Override
  default int remainingCapacity() {
    int remaining = state().remainingCapacity();
    // After the look, which finds only zeros once the end has closed.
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
