package io.ringpipe.service;

import org.jspecify.annotations.Nullable;

/**
 * Finds a lane's calls of one use, oldest first, with no look at the tickets that are done with.
 */
final class CallWindow {
  private final Lane lane;
  private final Call.Use use;
  private long oldest;

  CallWindow(Lane lane, Call.Use use) {
    this.lane = lane;
    this.use = use;
    oldest = lane.nextTicket();
  }

  /** Returns the first ticket to look at. One lap back from the end covers every slot. */
  long start(long end) {
    long ticket = Math.max(oldest, end - lane.layout.slots);
    while (ticket < end && at(ticket) == null) {
      ticket++;
    }
    oldest = ticket;
    return ticket;
  }

  /** Returns the call in a ticket's slot, if it is of this use. */
  @Nullable Call at(long ticket) {
    Call call = lane.callAt(ticket);
    return call.use() == use ? call : null;
  }
}
