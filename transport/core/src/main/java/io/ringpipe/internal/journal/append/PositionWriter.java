package io.ringpipe.internal.journal.append;

import io.ringpipe.internal.end.SendPath;
import io.ringpipe.internal.journal.storage.DataFiles;
import io.ringpipe.internal.journal.storage.Notes;
import io.ringpipe.internal.journal.storage.ProcessorPositions;

/** Commits one processor's batches, each with the note of its position. */
public final class PositionWriter {
  private final RecordWriter writer;
  private final ProcessorPositions positions;
  private final long key;
  private final int slot;

  /** The first input that is not consumed, or 0 if the processor has no place yet. */
  private long next;

  private long time;

  /** Takes hold of the processor's slot, and finds its place. */
  public PositionWriter(RecordWriter writer, long key) {
    this.writer = writer;
    this.key = key;
    writer.allowNotes();
    positions = new ProcessorPositions(writer.control);
    slot = positions.hold(key);
    try (DataFiles files = new DataFiles(writer.control, false)) {
      ProcessorPositions.Place place = positions.resume(files, slot, key);
      if (place != null) {
        next = place.next();
        time = place.time();
      }
    }
  }

  public long next() {
    return next;
  }

  /** Returns the time of the input before {@link #next}. */
  public long time() {
    return time;
  }

  /** Moves the place with no note, which lasts until the machine restarts. */
  public void moveTo(long nextInput, long inputTime) {
    SendPath path = writer.sendPath();
    path.beginStores();
    try {
      positions.save(slot, nextInput, inputTime);
      path.requireStoresLanded();
      next = nextInput;
      time = inputTime;
    } finally {
      path.endStores();
    }
  }

  /**
   * Appends a batch, which may be empty, and moves the place. Returns false if there is no room.
   */
  public boolean tryCommit(StagedBatch batch, long nextInput, long inputTime) {
    SendPath path = writer.sendPath();
    path.beginStores();
    try {
      long claim = writer.tryClaimNote(Notes.POSITION, batch);
      if (claim == 0) {
        return false;
      }
      positions.prepare(slot, claim, nextInput, inputTime);
      writer.putPosition(key, nextInput, inputTime);
      writer.commitNote(Notes.POSITION, batch.room(), batch);
      positions.confirm(slot);
      next = nextInput;
      time = inputTime;
      writer.finishNote();
      return true;
    } finally {
      path.endStores();
    }
  }
}
