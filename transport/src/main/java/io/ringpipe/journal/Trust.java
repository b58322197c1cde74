package io.ringpipe.journal;

import io.ringpipe.internal.seat.Seats;

/** How far the records behind the synced position can be believed. */
enum Trust {
  /** They are as the appenders left them. */
  WHOLE,
  /** The journal was copied, or the platform cannot tell whether the machine has restarted. */
  UNCHECKED,
  /** The machine has restarted, so any page that was not synced may be stale. */
  AFTER_RESTART;

  static Trust of(Control control) {
    Stamp current = Stamp.current(control);
    Stamp stored = control.stamp();
    return current.vouchesFor(stored) || hasOpenEnd(control.segment.seats())
        ? WHOLE
        : current.isLaterBootThan(stored) ? AFTER_RESTART : UNCHECKED;
  }

  /** An end takes its seat only in a journal that has been recovered. */
  static boolean hasOpenEnd(Seats seats) {
    for (int seat = 0, used = seats.used(); seat < used; seat++) {
      if (seats.isAttached(seat)) {
        return true;
      }
    }
    return false;
  }

  /** Tells whether a power loss may have torn what a cursor stands at. */
  boolean doubts(Cursor cursor, Control control) {
    return this != WHOLE && cursor.position() >= control.synced();
  }

  /** Tells whether the damage that a cursor has found is where a recovery ends the journal. */
  boolean takesForTornTail(Cursor cursor, Control control) {
    if (this == WHOLE) {
      return false;
    }
    if (doubts(cursor, control)) {
      return true;
    }
    // Since the cursor looked, another process may have recovered, and synced a new record here.
    cursor.probes = true;
    return cursor.nextMessage() != Cursor.DAMAGE;
  }
}
