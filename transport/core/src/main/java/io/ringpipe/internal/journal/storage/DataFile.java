package io.ringpipe.internal.journal.storage;

import io.ringpipe.internal.file.Failures;
import io.ringpipe.internal.memory.Memory;
import io.ringpipe.internal.os.SharedFile;
import java.nio.file.Path;
import org.agrona.BitUtil;

/**
 * One mapped file of records. A file is never used twice, so no header can recur, and whoever is
 * inside one that has been removed still finds its records whole.
 */
public final class DataFile extends FileImage {
  private static final int UNMAPPING_STEP = 512 << 10;
  private static final int PAGE = 4096;

  public final Path path;
  public final SharedFile shared;

  /** How many parts of its end hold it. */
  int users;

  private int unmappedUpTo = UNMAPPING_STEP;

  public DataFile(Path path, int index, SharedFile shared, Memory memory, long journalId) {
    super(index, shared.mapping(), memory, journalId);
    this.path = path;
    this.shared = shared;
  }

  /**
   * Lets go of the pages that an end has passed, a few at a time. They would otherwise count as its
   * memory, and cost milliseconds when it leaves the file. The index stays mapped.
   */
  public void unmapBefore(int offset) {
    int end = offset & -UNMAPPING_STEP;
    if (end > unmappedUpTo) {
      shared.unmapPages(unmappedUpTo, end - unmappedUpTo);
      unmappedUpTo = end;
    }
  }

  /** Throws unless the disk has room for stores to a range. */
  public void requireWritable(int offset, int length) {
    if (!shared.tryMakeWritable(offset, length)) {
      throw Failures.diskFull(path);
    }
  }

  /** Returns the bytes that the file needs if its seal is at this offset. */
  public int lengthIfSealedAt(int offset) {
    return Math.min(length(), BitUtil.align(offset + Long.BYTES, PAGE));
  }

  /** Gives back the room after the seal, and records that for retention. */
  public void trimAfter(int seal) {
    int kept = lengthIfSealedAt(seal);
    if (kept < length() && shared.tryFreeRoom(kept, length() - kept)) {
      memory.putLong(TRIMMED_OFFSET, kept);
    }
  }
}
