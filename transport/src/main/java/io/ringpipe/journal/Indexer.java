package io.ringpipe.journal;

import io.ringpipe.internal.file.EventCounter;

/**
 * Follows an appender through the settled records, and writes their checkpoints. It settles the
 * claims of the dead on its way. Every appender has one, and skips what another has done.
 */
final class Indexer {
  private final DataFiles files;
  private final Cursor cursor;
  private int nextEntry;

  /** The cursor must stand at a checkpoint. */
  Indexer(DataFiles files, Cursor cursor) {
    this.files = files;
    this.cursor = cursor;
    nextEntry = cursor.offset / cursor.file.checkpoints.blockLength;
  }

  /** Returns the position up to which all records are settled and indexed. */
  long position() {
    return cursor.position();
  }

  Checkpoint checkpoint() {
    return new Checkpoint(cursor.position(), cursor.sequence, cursor.time);
  }

  /** Passes the messages that follow each other in this file. It makes no system call. */
  void skim() {
    DataFile file = cursor.file;
    skipIndexed();
    while (true) {
      int blockEnd = writeCheckpoints();
      // In locals, since each acquire makes the compiler load the fields again.
      int offset = cursor.offset;
      long time = cursor.time;
      int count = 0;
      for (; offset < blockEnd; count++) {
        long header = file.header(offset);
        if (!Records.isMessage(header) || !file.fits(offset, header)) {
          break;
        }
        time = Math.max(time, file.memory.getLong(offset + Records.TIME_OFFSET));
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
  void advance() {
    do {
      skim();
    } while (step(Trust.WHOLE));
  }

  /**
   * Goes as far as records are settled, and checks each.
   *
   * @param trust decides whether damage is passed, or ends the walk
   */
  void advanceChecking(Trust trust) {
    cursor.distrustsClaims = trust == Trust.AFTER_RESTART;
    do {
      writeCheckpoints();
    } while (step(trust));
  }

  private boolean step(Trust trust) {
    DataFile file = cursor.file;
    int offset = cursor.offset;
    long header = cursor.header();
    if (file.isWholeMessage(offset, header)) {
      cursor.passMessage(header);
      return true;
    }
    if (Records.isClaim(header) && trust.doubts(cursor, files.control) && wasSettledOnce()) {
      return false;
    }
    cursor.probes = true;
    long outcome = cursor.passOther(header);
    if (outcome == Cursor.DAMAGE) {
      if (trust.doubts(cursor, files.control)) {
        return false;
      }
      DamageSkipper.skip(files, cursor);
    } else if (Records.isClaim(outcome) && cursor.offset != offset && file.tryPad(offset, header)) {
      EventCounter.SKIPPED_CLAIMS.add(files.control.memory, 1);
    }
    if (cursor.file != file) {
      nextEntry = 0;
    }
    return outcome != Cursor.NOTHING;
  }

  /** No checkpoint is written behind a claim, so one there shows that the claim is stale. */
  private boolean wasSettledOnce() {
    return cursor.file.checkpoints.firstBehind(cursor.offset) != null
        || files.startOf(cursor.file.index + 1) != null;
  }

  /** Leaves out the files that others have indexed while this appender was idle. */
  void catchUp() {
    if (files.control.newest() > cursor.file.index + 1) {
      Cursor last = new Seeker(files, Trust.WHOLE).lastCheckpoint(any -> true);
      if (last.file.index > cursor.file.index) {
        cursor.moveTo(last);
        nextEntry = cursor.offset / cursor.file.checkpoints.blockLength;
      } else {
        last.release();
      }
    }
  }
}
