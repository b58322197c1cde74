package io.ringpipe.interop;

import static java.nio.file.StandardOpenOption.CREATE;
import static java.nio.file.StandardOpenOption.READ;
import static java.nio.file.StandardOpenOption.WRITE;

import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.Path;
import org.agrona.concurrent.UnsafeBuffer;

/**
 * A mapped file of 64-bit words through which the test steers one party, and in which the party
 * records what it saw. It outlives a kill, and needs no system call, so signals land in Ringpipe.
 * party.cpp and party.py know this layout too.
 */
final class Log {
  /** The words at the start. Entries of three words follow them. */
  enum Word {
    /** From the test: the number of the last message that a sender may send. */
    ALLOWANCE(0),
    /** From the test: 0, {@link #FORK} or {@link #CLOSE}. */
    ORDER(1),
    /** The number of the last message whose send has returned. */
    SENT(2),
    /** How many entries are complete. */
    ENTRIES(3),
    /** The process that a fork left running. */
    CHILD_PID(4);

    private final int offset;

    Word(int index) {
      offset = index * Long.BYTES;
    }
  }

  /**
   * A message that a party saw.
   *
   * @param sequence its sequence number, or a board's watermark just before it was read
   * @param note 1 if it was redelivered, or how many messages were lost before it
   */
  record Entry(long id, long sequence, long note) {}

  static final int FORK = 1;
  static final int CLOSE = 2;

  private static final int HEADER_BYTES = 64;
  private static final int ENTRY_BYTES = 24;

  /** The file is sparse. */
  private static final int FILE_BYTES = 256 << 20;

  private final UnsafeBuffer words;

  Log(Path path) throws IOException {
    try (FileChannel file = FileChannel.open(path, CREATE, READ, WRITE)) {
      words = new UnsafeBuffer(file.map(FileChannel.MapMode.READ_WRITE, 0, FILE_BYTES));
    }
  }

  /** Acquires what {@link #set} released. */
  long get(Word word) {
    return words.getLongAcquire(word.offset);
  }

  /** Releases earlier entries to {@link #get}. */
  void set(Word word, long value) {
    words.putLongRelease(word.offset, value);
  }

  void add(long id, long sequence, long note) {
    long count = get(Word.ENTRIES);
    int offset = offsetOf(count);
    words.putLong(offset, id);
    words.putLong(offset + Long.BYTES, sequence);
    words.putLong(offset + 2 * Long.BYTES, note);
    set(Word.ENTRIES, count + 1);
  }

  Entry entry(long index) {
    int offset = offsetOf(index);
    return new Entry(
        words.getLong(offset),
        words.getLong(offset + Long.BYTES),
        words.getLong(offset + 2 * Long.BYTES));
  }

  private static int offsetOf(long index) {
    return Math.toIntExact(HEADER_BYTES + index * ENTRY_BYTES);
  }
}
