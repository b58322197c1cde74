package io.ringpipe.internal.journal.storage;

import io.ringpipe.internal.file.EventCounter;

/**
 * Follows an appender through the settled records, and writes their checkpoints. It settles the
 * claims of the dead on its way. Every appender has one, and skips what another has done.
 */
public final class Indexer {
  private final DataFiles files;
  private final Cursor cursor;
  private int nextEntry;

  /** The cursor must stand at a checkpoint. */
  public Indexer(DataFiles files, Cursor cursor) {
    this.files = files;
    this.cursor = cursor;
    nextEntry = cursor.offset / cursor.file.checkpoints.blockLength;
  }

  /** Returns the position up to which all records are settled and indexed. */
  public long position() {
    return cursor.position();
  }

  public void release() {
    cursor.release();
  }

  public Checkpoint checkpoint() {
    return new Checkpoint(cursor.position(), cursor.sequence, cursor.time);
  }

  /** Returns the position after the last message, even if open claims lie before that. */
  public long endOfLastMessage() {
    catchUp();
    advance();
    long end = cursor.position();
    int at = cursor.offset;
    for (DataFile file = files.tryOpen(cursor.file.index); file != null; ) {
      long header = file.header(at);
      if (file.fits(at, header)) {
        at += Records.room(header);
        end = Records.isMessage(header) ? Position.of(file.index, at) : end;
      } else {
        DataFile next = Records.isSeal(header) ? files.tryOpen(file.index + 1) : null;
        files.release(file);
        file = next;
        at = next == null ? 0 : next.firstOffset();
      }
    }
    return end;
  }

  /** Passes the records that follow each other in this file. It makes no system call. */
  public void skim() {
    DataFile file = cursor.file;
    skipIndexed();
    while (true) {
      int blockEnd = writeCheckpoints();
      // In locals, since each acquire makes the compiler load the fields again.
      int offset = cursor.offset;
      long time = cursor.time;
      int count = 0;
      while (offset < blockEnd) {
        long header = file.header(offset);
        if (!file.fits(offset, header)) {
          break;
        }
        if (Records.isMessage(header)) {
          time = Math.max(time, file.memory.getLong(offset + Records.TIME_OFFSET));
          count++;
        } else if (!Records.isPadding(header) || file.typeAt(offset) == Notes.GAP) {
          break;
        }
        offset += Records.room(header);
      }
      cursor.offset = offset;
      cursor.time = time;
      cursor.sequence += count;
      if (offset < blockEnd) {
        return;
      }
    }
  }

  private void skipIndexed() {
    CheckpointTable table = cursor.file.checkpoints;
    int entry = nextEntry;
    while (table.isWritten(entry)) {
      entry++;
    }
    if (entry > nextEntry && table.isWhole(entry - 1) && table.offset(entry - 1) >= cursor.offset) {
      nextEntry = entry;
      cursor.offset = table.offset(entry - 1);
      cursor.sequence = table.sequence(entry - 1);
      cursor.time = table.time(entry - 1);
    }
  }

  /** Writes the checkpoints that are due at the cursor, and returns where the next one is due. */
  private int writeCheckpoints() {
    CheckpointTable table = cursor.file.checkpoints;
    for (; nextEntry * table.blockLength <= cursor.offset; nextEntry++) {
      if (!table.isWritten(nextEntry)) {
        table.put(nextEntry, cursor.offset, cursor.sequence, cursor.time);
      }
    }
    return nextEntry * table.blockLength;
  }

  /** Goes as far as records are settled. It trusts their headers, which have just been written. */
  public void advance() {
    do {
      skim();
    } while (step(TailState.INTACT));
  }

  /**
   * Goes as far as records are settled, and checks each.
   *
   * @param tail decides whether damage is passed, or ends the walk
   */
  public void advanceChecking(TailState tail) {
    cursor.tail = tail;
    requireRoomForIndex();
    do {
      writeCheckpoints();
    } while (step(tail));
  }

  private boolean step(TailState tail) {
    DataFile file = cursor.file;
    int offset = cursor.offset;
    long header = cursor.header();
    if (file.isWholeMessage(offset, header)) {
      cursor.passMessage(header);
      return true;
    }
    cursor.probes = true;
    long outcome = cursor.passOther(header);
    if (outcome == Cursor.DAMAGE) {
      if (tail.doubts(cursor, files.control)) {
        return false;
      }
      DamageSkipper.skip(files, cursor);
    } else if (Records.isClaim(outcome) && cursor.offset != offset) {
      file.requireWritable(offset, Long.BYTES);
      if (file.tryPad(offset, header)) {
        EventCounter.SKIPPED_CLAIMS.add(files.control.memory, 1);
      }
    }
    if (cursor.file != file) {
      nextEntry = 0;
      requireRoomForIndex();
    }
    return outcome != Cursor.NOTHING;
  }

  /** A copy's index may have holes, or share its blocks with the original. */
  public void requireRoomForIndex() {
    cursor.file.requireWritable(0, cursor.file.firstOffset());
  }

  /** Leaves out the files that others have indexed while this appender was idle. */
  public void catchUp() {
    if (files.control.newest() > cursor.file.index + 1) {
      Cursor last = new Seeker(files, TailState.INTACT).lastCheckpoint(any -> true);
      if (last.file.index > cursor.file.index) {
        cursor.moveTo(last);
        nextEntry = cursor.offset / cursor.file.checkpoints.blockLength;
      } else {
        last.release();
      }
    }
  }
}
