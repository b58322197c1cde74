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
 * A mapped file with a journal for each post, which outlives the ends that write it. It shares no
 * code with the transport that it checks.
 *
 * <pre>
 * file:    0 pace | 128 journals
 * journal: 0 entries written | 128 entries read | 256 a circle of entries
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
  private static final int JOURNALS_OFFSET = 128;
  private static final int READ_OFFSET = 128;
  private static final int ENTRIES_OFFSET = 256;
  private static final int ENTRIES = 1 << 16;
  private static final int ENTRY_LENGTH = 24;
  private static final int JOURNAL_LENGTH = ENTRIES_OFFSET + ENTRIES * ENTRY_LENGTH;

  private final UnsafeBuffer buffer;
  private final int posts;

  Ledger(Path path, int posts) throws IOException {
    this.posts = posts;
    try (FileChannel file = FileChannel.open(path, READ, WRITE)) {
      buffer = new UnsafeBuffer(file.map(FileChannel.MapMode.READ_WRITE, 0, journal(posts)));
    }
  }

  private static int journal(int post) {
    return JOURNALS_OFFSET + post * JOURNAL_LENGTH;
  }

  private static int entry(int post, long position) {
    return journal(post) + ENTRIES_OFFSET + (int) (position % ENTRIES) * ENTRY_LENGTH;
  }

  Pace pace() {
    return PACES.get(buffer.getIntVolatile(0));
  }

  void pace(Pace pace) {
    buffer.putIntVolatile(0, PACES.indexOf(pace));
  }

  /** Records an event whole, or not at all if the process is killed meanwhile. */
  void record(int post, Event event, long sequence, long detail) {
    long position = buffer.getLong(journal(post));
    while (position - buffer.getLongAcquire(journal(post) + READ_OFFSET) == ENTRIES) {
      LockSupport.parkNanos(200_000);
    }
    int entry = entry(post, position);
    buffer.putLong(entry, System.nanoTime());
    buffer.putLong(entry + 8, sequence);
    buffer.putLong(entry + 16, detail << 8 | EVENTS.indexOf(event));
    // Release "written": pairs with the acquire in drain.
    buffer.putLongRelease(journal(post), position + 1);
  }

  /**
   * Passes on the events from before this call, merged by time. Whatever caused one of them was
   * recorded before its time was taken, so no effect is passed on ahead of its cause.
   */
  void drain(Event.Listener listener) {
    long cutoff = System.nanoTime();
    long[] read = new long[posts];
    long[] written = new long[posts];
    for (int post = 0; post < posts; post++) {
      read[post] = buffer.getLong(journal(post) + READ_OFFSET);
      written[post] = buffer.getLongAcquire(journal(post));
    }
    for (int post; (post = earliest(read, written, cutoff)) >= 0; read[post]++) {
      int entry = entry(post, read[post]);
      long word = buffer.getLong(entry + 16);
      listener.onEvent(
          post,
          EVENTS.get((int) word & 0xff),
          buffer.getLong(entry + 8),
          word >> 8,
          buffer.getLong(entry));
    }
    for (int post = 0; post < posts; post++) {
      // Release "read": pairs with the acquire in record.
      buffer.putLongRelease(journal(post) + READ_OFFSET, read[post]);
    }
  }

  private int earliest(long[] read, long[] written, long cutoff) {
    int earliest = -1;
    long time = cutoff;
    for (int post = 0; post < posts; post++) {
      if (read[post] < written[post] && buffer.getLong(entry(post, read[post])) - time < 0) {
        time = buffer.getLong(entry(post, read[post]));
        earliest = post;
      }
    }
    return earliest;
  }
}
