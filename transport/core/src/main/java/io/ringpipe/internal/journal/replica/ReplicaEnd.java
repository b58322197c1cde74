package io.ringpipe.internal.journal.replica;

import io.ringpipe.Claim;
import io.ringpipe.SeatUnavailableException;
import io.ringpipe.internal.journal.append.PositionWriter;
import io.ringpipe.internal.journal.append.RecordWriter;
import io.ringpipe.internal.journal.append.StagedBatch;
import io.ringpipe.internal.journal.storage.Control;
import io.ringpipe.internal.journal.storage.NamedReaders;
import io.ringpipe.internal.journal.storage.Notes;
import io.ringpipe.internal.journal.storage.Records;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.agrona.DirectBuffer;

/**
 * The one appender of a replica or a backup. No record holds its number, so the numbers agree with
 * the source's because both start alike and nobody else appends.
 */
public final class ReplicaEnd implements RecordSink, AutoCloseable {
  public final Control control;
  private final RecordWriter writer;
  private final boolean isOnDisk;
  private final Map<Long, PositionWriter> processors = new HashMap<>();

  // The batch that is being collected, and the note that it came with.
  private final StagedBatch batch;
  private int noteType = Notes.NONE;
  private long noteAmount;
  private long key;
  private long nextInput;
  private long inputTime;

  /** The number of the next message to come, and that of the next to be appended. */
  private long next;

  private long appended;

  /** The segment must have an appender's seat. */
  public ReplicaEnd(Control control) {
    this.control = control;
    takeOver(control);
    // The word, then the seats; an appender does the reverse. So one of the two sees the other.
    if (!control.isReplica() && control.hasOtherAppender()) {
      throw new SeatUnavailableException(
          control.folder()
              + " has an appender, so it cannot be a replica. Close that, or name a new journal.");
    }
    if (control.isReplica() && !end().hasHistory()) {
      Renumbering.tidy(control);
    }
    isOnDisk = !control.environment().disk().isInMemory(control.folder());
    writer = new RecordWriter(control, false);
    batch = new StagedBatch(control);
  }

  private static void takeOver(Control control) {
    if (!control.tryBecomeReplicator()) {
      throw new SeatUnavailableException(
          control.folder() + " is being fed by a bridge in. Stop that first.");
    }
  }

  /** Refuses an ordinary appender, which has taken its seat. */
  public static void requireNoReplica(Control control) {
    // In this order, since a replicator may make it a replica and then die.
    if (control.hasReplicator() || control.isReplica()) {
      throw new SeatUnavailableException(
          control.folder()
              + " is a replica, to which only its bridge in appends. Append to its source, or stop"
              + " the bridge in and use \"ringpipe bridge promote\".");
    }
  }

  public static boolean promote(Control control) {
    takeOver(control);
    if (!control.isReplica()) {
      return false;
    }
    if (!HistoryPoint.before(control, Long.MAX_VALUE).hasHistory()) {
      Renumbering.tidy(control);
    }
    control.stopBeingReplica();
    control.sync();
    return true;
  }

  /** Returns the origin that a source must have, or 0 if any will do, since it has no message. */
  public long origin() {
    return end().hasHistory() ? control.origin() : 0;
  }

  public int maxMessageSize() {
    return writer.maxMessageSize();
  }

  public HistoryPoint end() {
    return HistoryPoint.before(control, Long.MAX_VALUE);
  }

  /** Tells whether it can go on at a number. With no history, any will do. */
  public boolean canStartAt(long first) {
    HistoryPoint end = end();
    return end.hasHistory() ? first == end.next() : first >= 1 && first <= Notes.LONGEST_GAP;
  }

  /**
   * Becomes a replica, at a number that it can start at.
   *
   * @return the named readers that it has made lossy. They came with the journal's earlier life, as
   *     a source or in a copy, and would hold the new source back if nobody read them here
   */
  public List<String> follow(long origin, long first) {
    HistoryPoint end = end();
    if (end.next() != first && end.hasHistory()) {
      throw new IllegalStateException(
          control.folder() + " goes on at " + end.next() + ", and not at " + first + ".");
    }
    List<String> released =
        end.hasHistory() && (!control.isReplica() || control.isCopyOfReplica())
            ? new NamedReaders(control).makeClosedOnesLossy()
            : List.of();
    control.becomeReplicaOf(origin);
    control.sync();
    if (end.next() != first) {
      Renumbering.startAt(control, first);
    }
    next = first;
    appended = first;
    noteType = Notes.NONE;
    return released;
  }

  /** Returns the number that the next message must have. */
  public long next() {
    return next;
  }

  /** Returns the number before which all messages are in the journal. A batch comes in whole. */
  public long appendedBefore() {
    return appended;
  }

  /** Tells whether a record with this header can come next. */
  public boolean isWellFormed(int type, long sequence, long time, int length) {
    if (sequence != next || type < 0 || length < 0) {
      return false;
    }
    if (type < NOTE_TYPES) {
      return length <= maxMessageSize()
          && (noteType == Notes.NONE || Records.roomFor(length) <= noteAmount - batch.room());
    }
    int note = type - NOTE_TYPES;
    return length == Notes.lengthOf(note)
        && (note == Notes.GAP
            ? time > 0 && time <= Notes.LONGEST_GAP - next
            : time >= 0 && time % Long.BYTES == 0 && time <= Integer.MAX_VALUE);
  }

  /** Takes a record that is well formed. Returns false while the journal is full. */
  @Override
  public boolean accept(
      int type, long sequence, long time, DirectBuffer buffer, int offset, int length) {
    if (type >= NOTE_TYPES) {
      // A batch that a repair has cut short ends at the next note.
      return (noteType == Notes.NONE || tryCommitBatch())
          && acceptNote(type - NOTE_TYPES, time, buffer, offset);
    }
    if (noteType == Notes.NONE) {
      return tryAppend(type, time, buffer, offset, length);
    }
    int before = batch.room();
    batch.add(type, time, buffer.byteArray(), buffer.addressOffset() + offset, length);
    next++;
    if (batch.room() < noteAmount || tryCommitBatch()) {
      return true;
    }
    batch.cutTo(before);
    next--;
    return false;
  }

  private boolean tryAppend(int type, long time, DirectBuffer buffer, int offset, int length) {
    writer.type(type);
    try (Claim claim = writer.tryClaim(length)) {
      if (claim == null) {
        return false;
      }
      claim.buffer().putBytes(0, buffer, offset, length);
      writer.setTimeOfClaim(time);
      claim.commit();
      appended = ++next;
      return true;
    }
  }

  private boolean acceptNote(int type, long amount, DirectBuffer buffer, int offset) {
    batch.clear();
    if (type == Notes.GAP) {
      if (!writer.tryAppendNote(Notes.GAP, amount, batch)) {
        return false;
      }
      next += amount;
      appended = next;
      return true;
    }
    if (type == Notes.POSITION) {
      key = buffer.getLong(offset + Notes.KEY_OFFSET);
      nextInput = buffer.getLong(offset + Notes.NEXT_OFFSET);
      inputTime = buffer.getLong(offset + Notes.TIME_OFFSET);
    }
    noteType = type;
    noteAmount = amount;
    if (amount > 0 || tryCommitBatch()) {
      return true;
    }
    noteType = Notes.NONE;
    return false;
  }

  private boolean tryCommitBatch() {
    boolean done;
    if (noteType == Notes.BATCH) {
      done = batch.room() == 0 || writer.tryAppendNote(Notes.BATCH, batch.room(), batch);
    } else {
      PositionWriter processor = processorOf(key);
      // Each connection brings the notes before its first message again.
      done =
          (batch.room() == 0 && nextInput <= processor.next())
              || processor.tryCommit(batch, nextInput, inputTime);
    }
    if (done) {
      noteType = Notes.NONE;
      appended = next;
    }
    return done;
  }

  private PositionWriter processorOf(long wanted) {
    PositionWriter processor = processors.get(wanted);
    if (processor == null) {
      processor = new PositionWriter(writer, wanted);
      processors.put(wanted, processor);
    }
    return processor;
  }

  /** Waits until the disk holds all records. On a memory file system it does nothing. */
  public void sync() {
    if (isOnDisk) {
      writer.syncOwnRecords();
    }
  }

  @Override
  public void close() {
    writer.close();
  }
}
