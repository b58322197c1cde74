package io.ringpipe.journal;

import io.ringpipe.Claim;
import io.ringpipe.SeatUnavailableException;
import io.ringpipe.internal.end.Replicable;
import io.ringpipe.internal.end.Replicable.Point;
import io.ringpipe.internal.seat.Role;
import io.ringpipe.internal.seat.Seats;
import org.agrona.DirectBuffer;

/**
 * The one appender of a replica. No record holds its number, so the numbers agree with the source's
 * because both start alike and nobody else appends.
 */
final class ReplicaEnd implements Replicable.Replica {
  private final Control control;
  private final AppendingEnd appender;
  private final boolean isOnDisk;

  /** The segment must have an appender's seat. */
  ReplicaEnd(Control control) {
    this.control = control;
    takeOver(control);
    // The word, then the seats; an appender does the reverse. So one of the two sees the other.
    if (!control.isReplica() && hasOtherAppender(control.segment.seats())) {
      throw new SeatUnavailableException(
          control.folder()
              + " has an appender, so it cannot be a replica. Close that, or name a new journal.");
    }
    if (control.isReplica() && !end().hasHistory()) {
      Renumbering.tidy(control);
    }
    isOnDisk = !control.environment().disk().isInMemory(control.folder());
    appender = new AppendingEnd(control, false);
  }

  private static void takeOver(Control control) {
    if (!control.tryBecomeReplicator()) {
      throw new SeatUnavailableException(
          control.folder() + " is being fed by a bridge in. Stop that first.");
    }
  }

  private static boolean hasOtherAppender(Seats seats) {
    for (int seat = 0, used = seats.used(); seat < used; seat++) {
      if (seat != seats.own() && seats.isHeldBy(seat, Role.APPENDER) && seats.isAttached(seat)) {
        return true;
      }
    }
    return false;
  }

  /** Refuses an ordinary appender, which has taken its seat. */
  static void requireNoReplica(Control control) {
    // In this order, since a replicator may make it a replica and then die.
    if (control.hasReplicator() || control.isReplica()) {
      throw new SeatUnavailableException(
          control.folder()
              + " is a replica, to which only its bridge in appends. Append to its source, or stop"
              + " the bridge in and use \"ringpipe bridge promote\".");
    }
  }

  static boolean promote(Control control) {
    takeOver(control);
    if (!control.isReplica()) {
      return false;
    }
    if (!Points.before(control, Long.MAX_VALUE).hasHistory()) {
      Renumbering.tidy(control);
    }
    control.stopBeingReplica();
    control.sync();
    return true;
  }

  @Override
  public long origin() {
    return control.isReplica() || end().hasHistory() ? control.origin() : 0;
  }

  @Override
  public int maxMessageSize() {
    return appender.maxMessageSize();
  }

  @Override
  public Point end() {
    return Points.before(control, Long.MAX_VALUE);
  }

  @Override
  public void follow(long origin, long next) {
    Point end = end();
    if (end.next() != next && end.hasHistory()) {
      throw new IllegalStateException(
          control.folder() + " goes on at " + end.next() + ", and not at " + next + ".");
    }
    if (!control.isReplica()) {
      control.becomeReplicaOf(origin);
      control.sync();
    }
    if (end.next() != next) {
      Renumbering.startAt(control, next);
    }
  }

  @Override
  public boolean tryAppend(int type, long time, DirectBuffer buffer, int offset, int length) {
    appender.type(type);
    try (Claim claim = appender.tryClaim(length)) {
      if (claim == null) {
        return false;
      }
      claim.buffer().putBytes(0, buffer, offset, length);
      appender.setTimeOfClaim(time);
      claim.commit();
      return true;
    }
  }

  @Override
  public void sync() {
    if (isOnDisk) {
      appender.sync();
    }
  }

  @Override
  public void close() {
    appender.close();
  }
}
