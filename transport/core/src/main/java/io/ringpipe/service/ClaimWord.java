package io.ringpipe.service;

import io.ringpipe.internal.file.Shape;

/**
 * Who has a slot's call: {@code call number << 14 | server's seat << 2 | state}. While it names an
 * earlier call, the slot's call is waiting. It changes only by CAS, and no value recurs.
 *
 * <pre>
 * waiting --server--&gt; STARTED --server--&gt; ANSWERING, and then the reply is published
 *    |                   |                    | only once that server is gone
 *    +-------------------+--------------------+--&gt; CLOSED
 * </pre>
 *
 * A server changes a slot only while it is ANSWERING, so a CLOSED slot can be used again at once.
 */
final class ClaimWord {
  private static final int STARTED = 1;
  private static final int ANSWERING = 2;
  private static final int CLOSED = 3;
  private static final int STATE_MASK = 3;
  private static final int SEAT_SHIFT = 2;
  private static final int CALL_SHIFT = 14;

  private ClaimWord() {}

  static long started(long call, int seat) {
    return call << CALL_SHIFT | (long) seat << SEAT_SHIFT | STARTED;
  }

  static long answering(long started) {
    return started - STARTED + ANSWERING;
  }

  static long closed(long call) {
    return call << CALL_SHIFT | CLOSED;
  }

  static long call(long claim) {
    return claim >>> CALL_SHIFT;
  }

  static boolean isFor(long claim, long call) {
    return (claim ^ (call << CALL_SHIFT)) >>> CALL_SHIFT == 0;
  }

  static boolean isAnswering(long claim) {
    return (claim & STATE_MASK) == ANSWERING;
  }

  static boolean isClosed(long claim) {
    return (claim & STATE_MASK) == CLOSED;
  }

  static boolean namesServer(long claim) {
    return (claim & STATE_MASK) == STARTED || isAnswering(claim);
  }

  static int seat(long claim) {
    return (int) (claim >>> SEAT_SHIFT) & (Shape.MAX_SEATS - 1);
  }
}
