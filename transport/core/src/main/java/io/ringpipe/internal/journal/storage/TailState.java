package io.ringpipe.internal.journal.storage;

import io.ringpipe.internal.seat.Seats;

/** Whether a power loss may have torn the records that were not synced. */
public enum TailState {
  /** No reboot came since they were written, so any flaw is damage. */
  INTACT,
  /** The platform cannot tell whether the machine has restarted. */
  UNKNOWN_BOOT,
  /** The machine has restarted, so any page that was not synced may be stale. */
  AFTER_RESTART;

  public static TailState of(Control control) {
    RecoveryStamp current = control.currentStamp();
    RecoveryStamp stored = control.stamp();
    if (current.isSameBootAs(stored) || hasOpenEnd(control.segment.seats())) {
      return INTACT;
    }
    return current.knowsBoot() ? AFTER_RESTART : UNKNOWN_BOOT;
  }

  /** Tells whether a journal has been recovered since it last came from the disk, or a copy. */
  public static boolean isRecovered(Control control) {
    return control.currentStamp().vouchesFor(control.stamp())
        || hasOpenEnd(control.segment.seats());
  }

  /** An end takes its seat only in a journal that has been recovered. */
  public static boolean hasOpenEnd(Seats seats) {
    for (int seat = 0, used = seats.used(); seat < used; seat++) {
      if (seats.isAttached(seat)) {
        return true;
      }
    }
    return false;
  }

  /**
   * Returns the position from which a flaw may be a torn tail. A copy that was made on another boot
   * met no power loss, so it must be whole as far as its last appender left it.
   */
  public long doubtedFrom(Control control) {
    if (this == INTACT) {
      return Long.MAX_VALUE;
    }
    return control.isCopyOfClosedJournal() ? control.settledBefore() : control.synced();
  }

  /** Tells whether a power loss may have torn what a cursor stands at. */
  public boolean doubts(Cursor cursor, Control control) {
    return cursor.position() >= doubtedFrom(control);
  }

  /** Tells whether the damage that a cursor has found is where a recovery ends the journal. */
  public boolean takesForTornTail(Cursor cursor, Control control) {
    if (this == INTACT) {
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
