package io.ringpipe.internal.journal.recovery;

import io.ringpipe.DamagedChannelException;
import io.ringpipe.internal.file.Failures;
import io.ringpipe.internal.journal.storage.Checkpoint;
import io.ringpipe.internal.journal.storage.Control;
import io.ringpipe.internal.journal.storage.Cursor;
import io.ringpipe.internal.journal.storage.DamageSkipper;
import io.ringpipe.internal.journal.storage.DataFile;
import io.ringpipe.internal.journal.storage.DataFiles;
import io.ringpipe.internal.journal.storage.NamedReaders;
import io.ringpipe.internal.journal.storage.ProcessorPositions;
import io.ringpipe.internal.journal.storage.RawFile;
import java.io.IOException;
import java.util.ArrayDeque;
import java.util.Deque;
import org.jspecify.annotations.Nullable;

/**
 * Removes old data files for an appender.
 *
 * <p>One CAS on the index of the oldest file gives a file up. That word has a version, which a
 * named reader raises after it has stated its place, so a paused appender cannot act on an old look
 * at the readers. The word is synced before the file is unlinked, so that after a power loss a file
 * that was removed is told from one that was lost.
 */
public final class Retention {
  private final DataFiles files;
  private final Control control;
  private final NamedReaders readers;

  /**
   * The start of the second oldest file, kept so that waiting for a reader costs no system call.
   */
  private @Nullable Checkpoint second;

  // What each file from one index on has given back, and the sum of that.
  private final Deque<Long> trimmed = new ArrayDeque<>();
  private int trimmedFrom;
  private long trimmedSum;

  public Retention(DataFiles files) {
    this.files = files;
    control = files.control;
    readers = new NamedReaders(control);
  }

  /**
   * Tells whether a file of this index fits within the size limit.
   *
   * @param freed what the file before it is about to give back
   */
  public boolean hasRoomFor(int index, long freed) {
    long limit = control.retainedBytes();
    int oldest = control.oldest();
    long bytes = control.layout.dataBytes(oldest, index) - freed;
    return limit == 0 || bytes <= limit || bytes - trimmedBytes(oldest, index - 1) <= limit;
  }

  /** Sums what sealed files have given back. Each is read once, since a full journal asks often. */
  private long trimmedBytes(int first, int end) {
    for (; trimmedFrom < first && !trimmed.isEmpty(); trimmedFrom++) {
      trimmedSum -= trimmed.remove();
    }
    trimmedFrom = Math.max(trimmedFrom, first);
    for (int index = trimmedFrom + trimmed.size(); index < end && files.exists(index); index++) {
      long saved = control.layout.dataFileLength(index) - files.storedLength(index);
      trimmed.add(saved);
      trimmedSum += saved;
    }
    return trimmedSum;
  }

  /** Removes what it may until a file of this index fits, and tells whether it does. */
  public boolean makeRoomFor(int index, long freed) {
    while (true) {
      long word = control.oldestWord();
      int oldest = control.indexIn(word);
      if (hasRoomFor(index, freed)) {
        return true;
      }
      Checkpoint next = startAfter(oldest);
      if (next == null) {
        requireStartCanCome(oldest + 1);
      }
      if ((next == null || !retireUnlessNeeded(word, next)) && control.oldestWord() == word) {
        return false;
      }
    }
  }

  /** Removes the files whose messages are all too old, unless a named reader needs them. */
  public void removeExpired(long now) {
    for (long age = control.retainedNanos(); age != 0; age = control.retainedNanos()) {
      long word = control.oldestWord();
      Checkpoint next = startAfter(control.indexIn(word));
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

  /** Returns the start of the next file, or of a later one if that is damaged or missing. */
  private @Nullable Checkpoint startAfter(int oldest) {
    Checkpoint next = second;
    if (next == null || next.index() != oldest + 1) {
      // A file has no start while a claim before it is open.
      next = oldest < control.newest() ? files.startOf(oldest + 1) : null;
      if (next == null && oldest + 1 < control.newest()) {
        Cursor later = DamageSkipper.firstFileAfter(files, oldest + 1);
        if (later != null) {
          next = later.file.checkpoints.get(0);
          later.release();
        }
      }
      second = next;
    }
    return next;
  }

  /** Throws unless it is only an open claim that keeps a file from having its first checkpoint. */
  private void requireStartCanCome(int index) {
    int newest = control.newest();
    // Checkpoints are written in order, so the later one is loaded first.
    boolean isOverdue = index < newest && files.startOf(newest) != null;
    DataFile file = files.tryOpen(index);
    if (file == null) {
      if (index <= newest && index >= control.oldest()) {
        throw files.missing(index);
      }
      return;
    }
    boolean damaged = (isOverdue || file.checkpoints.isWritten(0)) && !file.checkpoints.isWhole(0);
    files.release(file);
    if (damaged) {
      throw new DamagedChannelException(
          file.path
              + " has a damaged index, so the file before it cannot be removed. Run \"ringpipe repair\", or retain more with updateRetention().");
    }
  }

  /** Gives the oldest file up, unless somebody is quicker. Returns false if a reader needs it. */
  private boolean retireUnlessNeeded(long word, Checkpoint next) {
    if (readers.needsAnyBefore(next.sequence())) {
      return false;
    }
    new ProcessorPositions(control).saveFromFiles(files, control.indexIn(word), next.index());
    syncStartOf(next.index());
    if (control.tryRetire(word, next.index())) {
      unlink(control.indexIn(word), next.index());
      unlinkRetired();
    }
    return true;
  }

  /** The count of messages starts from the oldest file's first checkpoint, so that must last. */
  private void syncStartOf(int index) {
    try {
      if (files.sync(index, RawFile.BLANK_FROM)) {
        control.environment().disk().syncFolder(control.folder());
      } else if (index >= control.oldest()) {
        throw files.missing(index);
      }
    } catch (IOException e) {
      control.noteSyncFailed();
      throw Failures.of(files.pathOf(index), e);
    }
  }

  /** Unlinks the files before the oldest. Whoever gave them up may have died. */
  public void unlinkRetired() {
    int oldest = control.oldest();
    int first = oldest;
    while (first > 0 && (files.exists(first - 1) || (first > 1 && files.exists(first - 2)))) {
      first--;
    }
    unlink(first, oldest);
  }

  /** Unlinks a range of files that have been given up, the first one first. */
  public void unlink(int first, int end) {
    if (first < end) {
      control.sync();
    }
    for (int index = first; index < end; index++) {
      files.delete(files.pathOf(index));
    }
  }

  /** Throws if a named reader whose handler is running on this thread holds the oldest file. */
  public void requireOthersCanMakeRoom() {
    Checkpoint next = second;
    if (next != null
        && control.segment.isThreadInsideEnd(
            id -> readers.holderNeedsAnyBefore(id, next.sequence()))) {
      throw Failures.waitsForItself(control.folder(), "named reader");
    }
  }
}
