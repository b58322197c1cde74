package io.ringpipe.internal.journal.replica;

import io.ringpipe.internal.journal.recovery.JournalRecovery;
import io.ringpipe.internal.journal.storage.Control;
import io.ringpipe.internal.journal.storage.DataFiles;
import io.ringpipe.internal.journal.storage.NamedReaders;
import io.ringpipe.internal.journal.storage.Seeker;
import io.ringpipe.internal.seat.Seats;
import io.ringpipe.internal.wait.Doorbell;
import java.util.Objects;
import org.agrona.CloseHelper;
import org.jspecify.annotations.Nullable;

/**
 * The source's side of a replication. It is a named reader whose place is what the replica has yet
 * to confirm, and a feed of records that runs ahead of that.
 */
public final class SourceEnd implements AutoCloseable {
  private final Control control;
  private final NamedReaders readers;
  private final int slot;
  private @Nullable RecordFeed feed;

  public SourceEnd(Control control, String name, boolean lossy) {
    this.control = control;
    readers = new NamedReaders(control);
    slot = readers.hold(name, lossy, this::oldest);
    try (DataFiles files = new DataFiles(control, false)) {
      JournalRecovery.fitUnlessRecovered(files, slot);
    }
    readers.markOpen(slot, lossy);
    control.segment.closeFirst(
        () -> {
          CloseHelper.close(feed);
          readers.markClosed(slot);
        });
    control.announceNeeds();
    control.sync();
    moveTo(readers.next(slot));
  }

  private long oldest() {
    try (DataFiles files = new DataFiles(control, false)) {
      return Seeker.oldest(files).sequence;
    }
  }

  /** Returns the id of the journal in which the messages were first appended. */
  public long origin() {
    return control.origin();
  }

  public int maxMessageSize() {
    return control.layout.shape().maxMessageSize();
  }

  /** Returns the point before a message, or else the oldest or the last, whichever is nearer. */
  public HistoryPoint pointBefore(long sequence) {
    return HistoryPoint.before(control, sequence);
  }

  /** Keeps and feeds from a message on. Returns false if retention has just taken that. */
  public boolean tryStartAt(long sequence) {
    CloseHelper.close(feed);
    feed = null;
    long before = readers.next(slot);
    moveTo(sequence);
    if (sequence < before) {
      control.announceNeeds();
      // Retention may have come first.
      if (oldest() > sequence) {
        moveTo(before);
        return false;
      }
      control.sync();
    }
    feed = new RecordFeed(control, sequence);
    return true;
  }

  /** Offers the next records, and returns how many the sink took. */
  public int poll(RecordSink sink) {
    return Objects.requireNonNull(feed).poll(sink);
  }

  /** Returns the number of the next message that {@link #poll} offers. */
  public long next() {
    return Objects.requireNonNull(feed).next();
  }

  /** Tells whether retention has taken the next message. */
  public boolean isOvertaken() {
    return Objects.requireNonNull(feed).isOvertaken();
  }

  /** Lets retention have the messages before this one. */
  public void moveTo(long sequence) {
    readers.saveNext(slot, sequence);
    int seat = control.segment.seats().own();
    if (seat != Seats.NONE) {
      control.memory.putLong(Seats.fastWordOffset(seat), sequence);
    }
    Doorbell.ringForSpace(control.memory);
  }

  @Override
  public void close() {
    control.segment.close();
  }
}
