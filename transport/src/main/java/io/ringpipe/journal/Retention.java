package io.ringpipe.journal;

import io.ringpipe.DamagedChannelException;
import io.ringpipe.internal.file.Disk;
import io.ringpipe.internal.file.Failures;
import java.io.IOException;
import org.jspecify.annotations.Nullable;

/**
 * Removes old data files for an appender.
 *
 * <p>One CAS on the index of the oldest file gives a file up. That word has a version, which a
 * named reader raises after it has stated its place, so a paused appender cannot act on an old look
 * at the readers. The word is synced before the file is unlinked, so that after a power loss a file
 * that was removed is told from one that was lost.
 */
final class Retention {
  private final DataFiles files;
  private final Control control;
  private final NamedReaders readers;

  /**
   * The start of the second oldest file, kept so that waiting for a reader costs no system call.
   */
  private @Nullable Checkpoint second;

  Retention(DataFiles files) {
    this.files = files;
    control = files.control;
    readers = new NamedReaders(control);
  }

  boolean hasRoomFor(int index) {
    long limit = control.retainedBytes();
    return limit == 0 || control.layout.dataBytes(control.oldest(), index) <= limit;
  }

  /** Removes what it may until a file of this index fits, and tells whether it does. */
  boolean makeRoomFor(int index) {
    while (true) {
      long word = control.oldestWord();
      int oldest = control.indexIn(word);
      if (hasRoomFor(index)) {
        return true;
      }
      Checkpoint next = startBehind(oldest);
      if (next == null) {
        requireStartCanCome(oldest + 1);
      }
      if ((next == null || !retireUnlessNeeded(word, next)) && control.oldestWord() == word) {
        return false;
      }
    }
  }

  /** Removes the files whose messages are all too old, unless a named reader needs them. */
  void removeExpired(long now) {
    for (long age = control.retainedNanos(); age != 0; age = control.retainedNanos()) {
      long word = control.oldestWord();
      Checkpoint next = startBehind(control.indexIn(word));
      if (next == null || ageOfAllBefore(next, now) <= age || !retireUnlessNeeded(word, next)) {
        return;
      }
    }
  }

  /** A clock that was once far ahead spoils all later times, so then a file's own age counts. */
  private long ageOfAllBefore(Checkpoint start, long now) {
    long time = start.time();
    for (int index = start.index(); time > now && index <= control.newest(); index++) {
      DataFile later = files.tryOpen(index);
      if (later != null) {
        time = later.created();
        files.release(later);
      }
    }
    return now - time;
  }

  /** Returns the start of the next file, or of the one after it if that is damaged. */
  private @Nullable Checkpoint startBehind(int oldest) {
    Checkpoint next = second;
    if (next == null || next.index() != oldest + 1) {
      // A file has no start while a claim before it is open.
      next = oldest < control.newest() ? files.startOf(oldest + 1) : null;
      if (next == null && oldest + 1 < control.newest()) {
        next = files.startOf(oldest + 2);
      }
      second = next;
    }
    return next;
  }

  private void requireStartCanCome(int index) {
    DataFile file = files.tryOpen(index);
    if (file != null) {
      boolean damaged = file.checkpoints.isWritten(0) && !file.checkpoints.isWhole(0);
      files.release(file);
      if (damaged) {
        throw new DamagedChannelException(
            file.path
                + " has a damaged index, so the file before it cannot be removed. Retain more, with updateRetention().");
      }
    }
  }

  /** Gives the oldest file up, unless somebody is quicker. Returns false if a reader needs it. */
  private boolean retireUnlessNeeded(long word, Checkpoint next) {
    if (readers.needsAnyBefore(next.sequence())) {
      return false;
    }
    syncStartOf(next.index());
    if (control.tryRetire(word, next.index())) {
      unlinkRetired();
    }
    return true;
  }

  /** The count of messages starts from the oldest file's first checkpoint, so that must last. */
  private void syncStartOf(int index) {
    DataFile file = files.tryOpen(index);
    if (file == null) {
      if (index >= control.oldest()) {
        throw files.missing(index);
      }
      return;
    }
    try {
      Disk disk = control.environment().disk();
      disk.sync(file.path, file.shared, 0, CheckpointTable.OFFSET + CheckpointTable.ENTRY_LENGTH);
      disk.syncFolder(control.folder());
    } catch (IOException e) {
      control.noteSyncFailed();
      throw Failures.of(file.path, e);
    } finally {
      files.release(file);
    }
  }

  /** Unlinks the files before the oldest. Whoever gave them up may have died. */
  void unlinkRetired() {
    int oldest = control.oldest();
    int first = oldest;
    while (first > 0 && (files.exists(first - 1) || (first > 1 && files.exists(first - 2)))) {
      first--;
    }
    unlink(first, oldest);
  }

  /** Unlinks a range of files that have been given up, the first one first. */
  void unlink(int first, int end) {
    if (first < end) {
      control.sync();
    }
    for (int index = first; index < end; index++) {
      files.delete(files.pathOf(index));
    }
  }

  /** Throws if a named reader whose handler is running on this thread holds the oldest file. */
  void requireOthersCanMakeRoom() {
    Checkpoint next = second;
    if (next != null
        && control.segment.isThreadInsideEnd(
            id -> readers.holderNeedsAnyBefore(id, next.sequence()))) {
      throw Failures.waitsForItself(control.folder(), "named reader");
    }
  }
}
