package io.ringpipe.internal.journal.replica;

import io.ringpipe.internal.journal.storage.Control;
import io.ringpipe.internal.journal.storage.Cursor;
import io.ringpipe.internal.journal.storage.DamageSkipper;
import io.ringpipe.internal.journal.storage.DataFile;
import io.ringpipe.internal.journal.storage.DataFiles;
import io.ringpipe.internal.journal.storage.Notes;
import io.ringpipe.internal.journal.storage.ProcessorPositions;
import io.ringpipe.internal.journal.storage.Records;
import io.ringpipe.internal.journal.storage.Seeker;
import io.ringpipe.internal.journal.storage.TailState;
import io.ringpipe.internal.memory.Memory;
import io.ringpipe.internal.wait.CheckTimer;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import org.agrona.concurrent.UnsafeBuffer;

/** Reads all that a copy of a journal needs, from a sequence number on. */
final class RecordFeed implements AutoCloseable {
  private final Control control;
  private final DataFiles files;
  private final CheckTimer timer;
  private final Cursor cursor;

  /** The positions that were in removed files, as the payloads of notes that have yet to go. */
  private final Deque<UnsafeBuffer> earlierPositions = new ArrayDeque<>();

  private long next;

  /** Starts before a message, and before the notes that lead up to it. */
  RecordFeed(Control control, long first) {
    this.control = control;
    files = new DataFiles(control, false);
    timer = new CheckTimer(control.segment.clock());
    next = first;
    try {
      cursor = Seeker.surveying(files, false).lastCheckpoint(known -> known.sequence() < first);
      while (cursor.sequence < first && pass(cursor.header())) {}
      collectEarlierPositions();
    } catch (RuntimeException e) {
      files.close();
      throw e;
    }
  }

  /** Passes a record that the copy has already, so that damage there does no harm. */
  private boolean pass(long header) {
    cursor.probes = true;
    if (cursor.file.isWholeMessage(cursor.offset, header)) {
      cursor.passMessage(header);
      return true;
    }
    long outcome = cursor.passOther(header);
    if (outcome == Cursor.DAMAGE && !cursor.tail.doubts(cursor, control)) {
      DamageSkipper.skip(files, cursor);
      return true;
    }
    return outcome != Cursor.NOTHING && outcome != Cursor.DAMAGE;
  }

  private void collectEarlierPositions() {
    ProcessorPositions positions = new ProcessorPositions(control);
    positions
        .slotsByKey()
        .forEach(
            (key, slot) -> {
              ProcessorPositions.Place place = positions.lastRemoved(slot, cursor.position());
              if (place != null) {
                UnsafeBuffer payload = new UnsafeBuffer(new byte[Notes.POSITION_LENGTH]);
                payload.putLong(Notes.KEY_OFFSET, key);
                payload.putLong(Notes.NEXT_OFFSET, place.next());
                payload.putLong(Notes.TIME_OFFSET, place.time());
                earlierPositions.add(payload);
              }
            });
  }

  /** Returns the number of the next message. */
  long next() {
    return next;
  }

  /** Tells whether retention has taken the next message. */
  boolean isOvertaken() {
    return cursor.sequence != next;
  }

  /** Keeps later files open, so that retention cannot take them from under this feed. */
  void holdFilesAhead(int count, List<DataFile> held) {
    while (!held.isEmpty() && held.get(0).index < cursor.file.index) {
      files.release(held.remove(0));
    }
    int last = held.isEmpty() ? cursor.file.index : held.get(held.size() - 1).index;
    for (int index = last + 1; held.size() < count && index <= control.newest(); index++) {
      DataFile file = files.tryOpen(index);
      if (file == null) {
        return;
      }
      held.add(file);
    }
  }

  /**
   * Offers records until the sink refuses one or there is no more, and returns how many it took.
   */
  int poll(RecordSink sink) {
    int count = 0;
    for (; !earlierPositions.isEmpty() && !isOvertaken(); count++) {
      int type = RecordSink.NOTE_TYPES + Notes.POSITION;
      if (!sink.accept(type, next, 0, earlierPositions.element(), 0, Notes.POSITION_LENGTH)) {
        return count;
      }
      earlierPositions.remove();
    }
    while (!isOvertaken()) {
      long header = cursor.header();
      DataFile file = cursor.file;
      int offset = cursor.offset;
      if (file.isWholeMessage(offset, header)) {
        if (!offer(sink, 0, cursor.timeOfMessage())) {
          break;
        }
        cursor.passMessage(header);
        next++;
      } else if (file.noteType(offset, header) != Notes.NONE) {
        if (cursor.isAtTornBatch(header)
            || !offer(sink, RecordSink.NOTE_TYPES, file.amountAt(offset))) {
          checkIfDue();
          break;
        }
        cursor.passOther(header);
        next = cursor.sequence;
      } else if (passOther(header)) {
        continue;
      } else {
        break;
      }
      count++;
    }
    return count;
  }

  private boolean offer(RecordSink sink, int typeBase, long time) {
    Memory memory = cursor.file.memory;
    long lengthAndType = memory.getLong(cursor.offset + Records.LENGTH_OFFSET);
    return sink.accept(
        typeBase + Records.type(lengthAndType),
        next,
        time,
        memory.buffer(),
        cursor.offset + Records.PAYLOAD_OFFSET,
        Records.length(lengthAndType));
  }

  private boolean passOther(long header) {
    cursor.probes = header != Records.FREE || cursor.position() < files.writtenBefore();
    long outcome = cursor.passOther(header);
    if (outcome == Cursor.DAMAGE && !cursor.tail.doubts(cursor, control)) {
      // Unless it was a torn record, which a recovery has replaced since the first look.
      if (cursor.header() == header && !cursor.file.isWholeMessage(cursor.offset, header)) {
        throw cursor.unskippableDamage();
      }
      return true;
    }
    if (outcome == Cursor.NOTHING || outcome == Cursor.DAMAGE) {
      checkIfDue();
      return false;
    }
    return true;
  }

  private void checkIfDue() {
    if (timer.isDueAt(control.segment.clock().nanoTime())) {
      control.segment.file().requireStillAtPath();
      if (cursor.tail != TailState.INTACT && TailState.isRecovered(control)) {
        cursor.tail = TailState.INTACT;
      }
    }
  }

  @Override
  public void close() {
    files.close();
  }
}
