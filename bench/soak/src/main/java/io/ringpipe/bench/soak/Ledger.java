package io.ringpipe.bench.soak;

import static java.nio.file.StandardOpenOption.READ;
import static java.nio.file.StandardOpenOption.WRITE;

import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.locks.LockSupport;
import org.agrona.concurrent.UnsafeBuffer;

/**
 * A mapped file with a log for each end, which outlives the JVMs that write it. It shares no code
 * with the transport that it checks.
 *
 * <pre>
 * file:    0 pace | 128 logs
 * log: 0 entries written | 128 entries read | 256 a circle of entries
 * entry:   0 time | 8 sequence number | 16 detail &lt;&lt; 8 | event
 * </pre>
 */
final class Ledger {
  /** How fast the senders go. */
  enum Pace {
    TRICKLE,
    FLAT_OUT,
    HALT
  }

  private static final List<Event> EVENTS = List.of(Event.values());
  private static final List<Pace> PACES = List.of(Pace.values());
  private static final int LOGS_OFFSET = 128;
  private static final int READ_OFFSET = 128;
  private static final int ENTRIES_OFFSET = 256;
  private static final int ENTRIES = 1 << 16;
  private static final int ENTRY_LENGTH = 24;
  private static final int LOG_LENGTH = ENTRIES_OFFSET + ENTRIES * ENTRY_LENGTH;

  private final UnsafeBuffer buffer;
  private final int ends;

  Ledger(Path path, int ends) throws IOException {
    this.ends = ends;
    try (FileChannel file = FileChannel.open(path, READ, WRITE)) {
      buffer = new UnsafeBuffer(file.map(FileChannel.MapMode.READ_WRITE, 0, log(ends)));
    }
  }

  private static int log(int end) {
    return LOGS_OFFSET + end * LOG_LENGTH;
  }

  private static int entry(int end, long position) {
    return log(end) + ENTRIES_OFFSET + (int) (position % ENTRIES) * ENTRY_LENGTH;
  }

  Pace pace() {
    return PACES.get(buffer.getIntVolatile(0));
  }

  void pace(Pace pace) {
    buffer.putIntVolatile(0, PACES.indexOf(pace));
  }

  /** Records an event whole, or not at all if the process is killed meanwhile. */
  synchronized void record(int end, Event event, long sequence, long detail) {
    long position = buffer.getLong(log(end));
    while (position - buffer.getLongAcquire(log(end) + READ_OFFSET) == ENTRIES) {
      LockSupport.parkNanos(200_000);
    }
    int entry = entry(end, position);
    buffer.putLong(entry, System.nanoTime());
    buffer.putLong(entry + 8, sequence);
    buffer.putLong(entry + 16, detail << 8 | EVENTS.indexOf(event));
    // Release "written": pairs with the acquire in drain.
    buffer.putLongRelease(log(end), position + 1);
  }

  /**
   * Passes on the events from before this call, merged by time. Whatever caused one of them was
   * recorded before its time was taken, so no effect is passed on ahead of its cause.
   */
  void drain(Event.Listener listener) {
    long cutoff = System.nanoTime();
    long[] read = new long[ends];
    long[] written = new long[ends];
    for (int end = 0; end < ends; end++) {
      read[end] = buffer.getLong(log(end) + READ_OFFSET);
      written[end] = buffer.getLongAcquire(log(end));
    }
    for (int end; (end = earliest(read, written, cutoff)) >= 0; read[end]++) {
      int entry = entry(end, read[end]);
      long word = buffer.getLong(entry + 16);
      listener.onEvent(
          end,
          EVENTS.get((int) word & 0xff),
          buffer.getLong(entry + 8),
          word >> 8,
          buffer.getLong(entry));
    }
    for (int end = 0; end < ends; end++) {
      // Release "read": pairs with the acquire in record.
      buffer.putLongRelease(log(end) + READ_OFFSET, read[end]);
    }
  }

  private int earliest(long[] read, long[] written, long cutoff) {
    int earliest = -1;
    long time = cutoff;
    for (int end = 0; end < ends; end++) {
      if (read[end] < written[end] && buffer.getLong(entry(end, read[end])) - time < 0) {
        time = buffer.getLong(entry(end, read[end]));
        earliest = end;
      }
    }
    return earliest;
  }
}
