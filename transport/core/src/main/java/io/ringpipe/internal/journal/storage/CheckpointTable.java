package io.ringpipe.internal.journal.storage;

import io.ringpipe.internal.memory.Memory;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import org.agrona.BitUtil;
import org.jspecify.annotations.Nullable;

/**
 * A data file's index. Entry n is the first checkpoint at or after the start of block n.
 *
 * <pre>
 *  0  check (32) | offset (32); 0 until the entry is written
 *  8  sequence number
 * 16  time
 * </pre>
 *
 * Entries are written in order. They follow from the records, so appenders that race agree.
 */
public final class CheckpointTable {
  public static final int OFFSET = 64;
  public static final int ENTRY_LENGTH = 32;
  private static final int SEQUENCE_OFFSET = 8;
  private static final int TIME_OFFSET = 16;
  private static final int LONGEST_BLOCK = 64 << 10;
  private static final int FEWEST_BLOCKS = 8;

  private final Memory memory;
  private final long journalId;
  private final int index;
  private final int fileLength;
  public final int blockLength;
  public final int entries;

  CheckpointTable(Memory memory, long journalId, int index, int fileLength) {
    this.memory = memory;
    this.journalId = journalId;
    this.index = index;
    this.fileLength = fileLength;
    blockLength = blockLengthIn(fileLength);
    entries = entriesIn(fileLength);
  }

  private static int blockLengthIn(int fileLength) {
    return Math.min(LONGEST_BLOCK, Integer.highestOneBit(fileLength) / FEWEST_BLOCKS);
  }

  private static int entriesIn(int fileLength) {
    return (fileLength + blockLengthIn(fileLength) - 1) / blockLengthIn(fileLength);
  }

  /** Returns the offset of the first record in a file of this length. */
  public static int endIn(int fileLength) {
    return BitUtil.align(offsetOf(entriesIn(fileLength)), Memory.CACHE_LINE);
  }

  /** Returns the offset of the file's first record. */
  public int end() {
    return BitUtil.align(offsetOf(entries), Memory.CACHE_LINE);
  }

  private static int offsetOf(int entry) {
    return OFFSET + entry * ENTRY_LENGTH;
  }

  private static long firstWord(long journalId, long position, long sequence, long time) {
    long mixed = Checkpoint.check(journalId, position, sequence, time);
    return mixed >>> Integer.SIZE << Integer.SIZE | Position.offset(position);
  }

  public void put(int entry, int offset, long sequence, long time) {
    int at = offsetOf(entry);
    memory.putLong(at + SEQUENCE_OFFSET, sequence);
    memory.putLong(at + TIME_OFFSET, time);
    // Release "checkpoint": pairs with the acquires in isWritten and isWhole.
    memory.putLongRelease(at, firstWord(journalId, Position.of(index, offset), sequence, time));
  }

  public boolean isWritten(int entry) {
    return entry < entries && memory.getLongAcquire(offsetOf(entry)) != 0;
  }

  /** Tells whether an entry is written and passes its check. */
  public boolean isWhole(int entry) {
    long word = memory.getLongAcquire(offsetOf(entry));
    int offset = (int) word;
    return offset >= end()
        && offset < fileLength
        && offset % Long.BYTES == 0
        && word == firstWord(journalId, Position.of(index, offset), sequence(entry), time(entry));
  }

  public int offset(int entry) {
    return (int) memory.getLong(offsetOf(entry));
  }

  public long sequence(int entry) {
    return memory.getLong(offsetOf(entry) + SEQUENCE_OFFSET);
  }

  public long time(int entry) {
    return memory.getLong(offsetOf(entry) + TIME_OFFSET);
  }

  /** Returns an entry, or null unless it is whole. */
  public @Nullable Checkpoint get(int entry) {
    return isWhole(entry)
        ? new Checkpoint(Position.of(index, offset(entry)), sequence(entry), time(entry))
        : null;
  }

  public static @Nullable Checkpoint decode(
      long journalId, int index, long word, long sequence, long time) {
    long position = Position.of(index, (int) word);
    return (int) word > 0 && word == firstWord(journalId, position, sequence, time)
        ? new Checkpoint(position, sequence, time)
        : null;
  }

  /** Returns the last checkpoint that passes a test which all those before it pass too. */
  public @Nullable Checkpoint last(Predicate<Checkpoint> test) {
    Checkpoint best = null;
    for (int low = 0, high = entries - 1; low <= high; ) {
      int middle = (low + high) >>> 1;
      Checkpoint found = get(middle);
      if (found != null && test.test(found)) {
        best = found;
        low = middle + 1;
      } else {
        high = middle - 1;
      }
    }
    return best;
  }

  /** Returns the last checkpoint, even if damage lies before it. */
  @Nullable Checkpoint lastWhole() {
    for (int entry = entries - 1; entry >= 0; entry--) {
      if (isWritten(entry) && isWhole(entry)) {
        return get(entry);
      }
    }
    return null;
  }

  /** Returns the first checkpoint after an offset. */
  public @Nullable Checkpoint firstAfter(int offset) {
    for (int entry = offset / blockLength; entry < entries; entry++) {
      Checkpoint found = get(entry);
      if (found != null && found.offset() > offset) {
        return found;
      }
    }
    return null;
  }

  /** Tells whether a block that starts after an offset has an entry, whole or not. */
  public boolean isWrittenAfter(int offset) {
    return IntStream.range(offset / blockLength + 1, entries).anyMatch(this::isWritten);
  }

  /** Erases the entries of the blocks that start after an offset. */
  public void eraseAfter(int offset) {
    for (int entry = offset / blockLength + 1; entry < entries; entry++) {
      if (isWritten(entry)) {
        memory.putLong(offsetOf(entry), 0);
      }
    }
  }
}
