package io.ringpipe.journal;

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

  /** Removes what it may until a file of this index fits, and tells whether it does. */
  boolean makeRoomFor(int index) {
    while (true) {
      long word = control.oldestWord();
      long limit = control.retainedBytes();
      if (limit == 0 || control.layout.dataBytes(control.indexIn(word), index) <= limit) {
        return true;
      }
      if (!mayGo(word, Long.MAX_VALUE)) {
        return false;
      }
    }
  }

  /** Removes the files whose messages are all too old, unless a named reader needs them. */
  void removeExpired(long now) {
    long age = control.retainedNanos();
    while (age != 0 && mayGo(control.oldestWord(), now - age)) {}
  }

  /** Gives the oldest file up if it may go, and tells whether another look is worth while. */
  private boolean mayGo(long word, long beforeTime) {
    int oldest = control.indexIn(word);
    Checkpoint next = second;
    if (next == null || next.index() != oldest + 1) {
      // The next file has no start while a claim in this one is open.
      next = oldest < control.newest() ? files.startOf(oldest + 1) : null;
      second = next;
    }
    if (next == null || next.time() >= beforeTime || readers.needsAnyBefore(next.sequence())) {
      return control.oldestWord() != word;
    }
    syncStartOf(next.index());
    if (control.tryRetire(word, next)) {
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
    while (first > 0 && files.exists(first - 1)) {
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
