package io.ringpipe.service;

import io.ringpipe.internal.memory.Memory;

/**
 * A lane's mark, beyond which replies come in the order of their tickets. There a client has to
 * watch only its oldest unanswered call. Each further reply line that it read, the server would
 * have to win back before its next claim.
 *
 * <p>Whoever may let a reply overtake another raises the mark first. It is only a hint: each check
 * for failures looks at every call.
 */
final class ReplyOrder {
  /** With several servers any reply may overtake, so one CAS covers many. */
  private static final int TICKETS_PER_RAISE = 1024;

  private ReplyOrder() {}

  /** Tells whether no call after this ticket's can be answered before it. */
  static boolean holdsAfter(Memory memory, int lane, long ticket) {
    // Acquire "order mark": pairs with the CAS in suspendThrough.
    return memory.getLongAcquire(lane + ServiceLayout.ORDER_MARK_IN_LANE) <= ticket;
  }

  /** Declares that the call of this ticket may be answered before earlier ones. */
  static void suspendThrough(Memory memory, int lane, long ticket) {
    int offset = lane + ServiceLayout.ORDER_MARK_IN_LANE;
    long mark;
    do {
      mark = memory.getLongAcquire(offset);
    } while (mark < ticket && !memory.compareAndSetLong(offset, mark, ticket + TICKETS_PER_RAISE));
  }
}
