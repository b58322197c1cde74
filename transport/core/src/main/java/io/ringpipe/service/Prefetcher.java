package io.ringpipe.service;

import io.ringpipe.internal.memory.Memory;

/**
 * Gets a server the cache lines of a lane's waiting calls, side by side. Otherwise each claim's CAS
 * would wait for the line of the reply before it, one transfer after another. It claims nothing.
 */
final class Prefetcher {
  private static final int CALLS_FETCHED_AHEAD = 4;

  private final Memory memory;
  private final ServiceLayout layout;

  /** For each lane, the last ticket whose lines were fetched. */
  private final long[] fetchedTickets;

  Prefetcher(Memory memory, ServiceLayout layout) {
    this.memory = memory;
    this.layout = layout;
    fetchedTickets = new long[layout.shape().seats()];
  }

  void fetchAfter(int seat, long ticket) {
    if (ticket < fetchedTickets[seat]) {
      return;
    }
    int lane = layout.laneOffset(seat);
    int count = 0;
    while (count < CALLS_FETCHED_AHEAD && isIssued(lane, ticket + count + 1)) {
      count++;
      memory.fetchForWriting(
          layout.replyOffset(lane, layout.slotOf(ticket + count)) + Slot.ZERO_BYTE);
    }
    fetchedTickets[seat] = ticket + count;
  }

  private boolean isIssued(int lane, long ticket) {
    return memory.getLongAcquire(layout.requestOffset(lane, layout.slotOf(ticket)) + Slot.TICKET)
        == ticket;
  }
}
