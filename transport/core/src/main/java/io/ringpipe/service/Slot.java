package io.ringpipe.service;

import io.ringpipe.internal.memory.Memory;
import io.ringpipe.internal.seat.Segment;

/**
 * The two cache lines of a call.
 *
 * <pre>
 *     request line                        reply line
 *  0  ticket                              number of the call answered
 *  8  number of the slot's latest call    failed &lt;&lt; 32 | length
 * 16  length                              doorbell for this reply
 * 24  a request of up to 40 bytes         a reply of up to 40 bytes
 * </pre>
 *
 * A slot numbers its calls from 1, across all holders of the seat, so a reply can never be taken
 * for a later call's. A lane's tickets count from 1 too, and ticket t is written to slot t modulo
 * the number of slots. A ticket only tells servers to look at the slot. A client passes a slot that
 * is in use by giving it the next ticket, and no new call.
 */
final class Slot {
  static final int LINE = Memory.CACHE_LINE;
  static final int INLINE = 24;
  static final int INLINE_LENGTH = LINE - INLINE;

  static final int TICKET = 0;
  static final int CALL = 8;
  static final int REQUEST_LENGTH = 16;

  static final int ANSWERED = 0;
  static final int OUTCOME = 8;
  static final int DOORBELL = 16;
  static final long FAILED = 1L << 32;

  /** A byte of the reply line that is always 0, so any server may store 0 there at any time. */
  static final int ZERO_BYTE = 23;

  /** No lane lives to count this far, and counting on from a higher ticket could overflow. */
  private static final long LAST_TICKET = 1L << 62;

  private Slot() {}

  static long checkedTicket(Segment segment, long ticket) {
    if (ticket > LAST_TICKET) {
      throw segment.damaged("a slot has the ticket " + ticket);
    }
    return ticket;
  }
}
