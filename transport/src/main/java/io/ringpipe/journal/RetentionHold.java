package io.ringpipe.journal;

import io.ringpipe.internal.end.Replicable;
import io.ringpipe.internal.end.Replicable.Point;
import io.ringpipe.internal.seat.Seats;
import io.ringpipe.internal.wait.Doorbell;

/** A named reader that reads nothing. Its place is what a replica has yet to confirm. */
final class RetentionHold implements Replicable.Hold {
  private final Control control;
  private final NamedReaders readers;
  private final int slot;

  RetentionHold(Control control, String name, boolean lossy) {
    this.control = control;
    readers = new NamedReaders(control);
    slot = readers.hold(name, lossy, this::oldest);
    readers.markOpen(slot, lossy);
    control.segment.closeFirst(() -> readers.markClosed(slot));
    control.announceNeeds();
    control.sync();
    moveTo(readers.next(slot));
  }

  private long oldest() {
    try (DataFiles files = new DataFiles(control, false)) {
      return Seeker.oldest(files).sequence;
    }
  }

  @Override
  public long origin() {
    return control.origin();
  }

  @Override
  public int maxMessageSize() {
    return control.layout.shape().maxMessageSize();
  }

  @Override
  public Point pointBefore(long sequence) {
    return Points.before(control, sequence);
  }

  @Override
  public boolean tryKeepFrom(long sequence) {
    long before = readers.next(slot);
    if (sequence != before) {
      moveTo(sequence);
    }
    if (sequence < before) {
      control.announceNeeds();
      // Retention may have come first.
      if (oldest() > sequence) {
        moveTo(before);
        return false;
      }
      control.sync();
    }
    return true;
  }

  private void moveTo(long sequence) {
    readers.saveNext(slot, sequence);
    control.memory.putLong(Seats.fastWordOffset(control.segment.seats().own()), sequence);
    Doorbell.ringForSpace(control.memory);
  }

  @Override
  public void close() {
    control.segment.close();
  }
}
