package io.ringpipe.journal;

import io.ringpipe.internal.memory.Memory;
import java.util.function.Predicate;
import org.agrona.BitUtil;
import org.jspecify.annotations.Nullable;

/**
 * A data file's index. Entry n is the first checkpoint at or behind the start of block n.
 *
 * <pre>
 *  0  check (32) | offset (32); 0 until the entry is written
 *  8  sequence number
 * 16  time
 * </pre>
 *
 * Entries are written in order. They follow from the records, so appenders that race agree.
 */
final class CheckpointTable {
  static final int OFFSET = 64;
  static final int ENTRY_LENGTH = 32;
  private static final int SEQUENCE_OFFSET = 8;
  private static final int TIME_OFFSET = 16;
  private static final int LONGEST_BLOCK = 64 << 10;
  private static final int FEWEST_BLOCKS = 8;

  private final Memory memory;
  private final long journalId;
  private final int index;
  private final int fileLength;
  final int blockLength;
  final int entries;

  CheckpointTable(Memory memory, long journalId, int index, int fileLength) {
    this.memory = memory;
    this.journalId = journalId;
    this.index = index;
    this.fileLength = fileLength;
    blockLength = Math.min(LONGEST_BLOCK, Integer.highestOneBit(fileLength) / FEWEST_BLOCKS);
    entries = (fileLength + blockLength - 1) / blockLength;
  }

  /** Returns the offset of the file's first record. */
  int end() {
    return BitUtil.align(offsetOf(entries), Memory.CACHE_LINE);
  }

  private static int offsetOf(int entry) {
    return OFFSET + entry * ENTRY_LENGTH;
  }

  private static long firstWord(long journalId, long position, long sequence, long time) {
    long mixed = Checkpoint.check(journalId, position, sequence, time);
    return mixed >>> Integer.SIZE << Integer.SIZE | Position.offset(position);
  }

  void put(int entry, int offset, long sequence, long time) {
    int at = offsetOf(entry);
    memory.putLong(at + SEQUENCE_OFFSET, sequence);
    memory.putLong(at + TIME_OFFSET, time);
    // Release "checkpoint": pairs with the acquires in isWritten and isWhole.
    memory.putLongRelease(at, firstWord(journalId, Position.of(index, offset), sequence, time));
  }

  boolean isWritten(int entry) {
    return entry < entries && memory.getLongAcquire(offsetOf(entry)) != 0;
  }

  /** Tells whether an entry is written and passes its check. */
  boolean isWhole(int entry) {
    long word = memory.getLongAcquire(offsetOf(entry));
    int offset = (int) word;
    return offset >= end()
        && offset < fileLength
        && offset % Long.BYTES == 0
        && word == firstWord(journalId, Position.of(index, offset), sequence(entry), time(entry));
  }

  int offset(int entry) {
    return (int) memory.getLong(offsetOf(entry));
  }

  long sequence(int entry) {
    return memory.getLong(offsetOf(entry) + SEQUENCE_OFFSET);
  }

  long time(int entry) {
    return memory.getLong(offsetOf(entry) + TIME_OFFSET);
  }

  /** Returns an entry, or null unless it is whole. */
  @Nullable Checkpoint get(int entry) {
    return isWhole(entry)
        ? new Checkpoint(Position.of(index, offset(entry)), sequence(entry), time(entry))
        : null;
  }

  static @Nullable Checkpoint decode(
      long journalId, int index, long word, long sequence, long time) {
    long position = Position.of(index, (int) word);
    return (int) word > 0 && word == firstWord(journalId, position, sequence, time)
        ? new Checkpoint(position, sequence, time)
        : null;
  }

  /** Returns the last checkpoint that passes a test which all those before it pass too. */
  @Nullable Checkpoint last(Predicate<Checkpoint> test) {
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

  /** Returns the first checkpoint behind an offset. */
  @Nullable Checkpoint firstBehind(int offset) {
    for (int entry = offset / blockLength; entry < entries; entry++) {
      Checkpoint found = get(entry);
      if (found != null && found.offset() > offset) {
        return found;
      }
    }
    return null;
  }

  /** Erases the entries of the blocks that start behind an offset. */
  void eraseBehind(int offset) {
    for (int entry = offset / blockLength + 1; entry < entries; entry++) {
      if (isWritten(entry)) {
        memory.putLong(offsetOf(entry), 0);
      }
    }
  }
}
