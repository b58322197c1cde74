package io.ringpipe.board;

import static io.ringpipe.board.BoardLayout.GROUP_SLOTS;

import io.ringpipe.internal.end.Lifecycle;
import io.ringpipe.internal.memory.Memory;
import java.util.function.LongConsumer;
import org.agrona.collections.Long2LongHashMap;
import org.agrona.concurrent.UnsafeBuffer;

/**
 * Finds the changes that have not been reported to one reader yet. The clock says whether anything
 * changed, the stamps in which groups, and the versions in which slots. A removed key may be gone
 * from the file without trace, so it is found by what the reader remembers of its slot.
 */
final class Changes {
  private final Lifecycle lifecycle;
  private final Memory memory;
  private final BoardLayout layout;
  private final Slots slots;
  private final byte[] value;
  private final UnsafeBuffer valueBuffer;
  private final long[] reportedVersions;
  private final long[] reportedKeys;

  /** Keeps a key that was put back in another slot from being removed on account of its old one. */
  private final Long2LongHashMap reportedSlots = new Long2LongHashMap(Index.NONE);

  private long reportedClock;
  private boolean polling;

  Changes(Lifecycle lifecycle, BoardLayout layout, Slots slots) {
    this.lifecycle = lifecycle;
    this.layout = layout;
    this.slots = slots;
    memory = lifecycle.segment().memory();
    value = new byte[layout.shape().maxMessageSize()];
    valueBuffer = new UnsafeBuffer(value);
    reportedVersions = new long[layout.maxKeys];
    reportedKeys = new long[layout.maxKeys];
  }

  int poll(ValueHandler changed, LongConsumer removed) {
    if (polling) {
      throw new IllegalStateException(
          "pollChanges on "
              + lifecycle.segment().path()
              + " was called from its own handler. Call it afterwards.");
    }
    polling = true;
    try {
      long clock = layout.clock(memory);
      int used = clock == reportedClock ? 0 : slots.used();
      int reports = 0;
      for (int first = 0; first < used; first += GROUP_SLOTS) {
        // Acquire "stamp": pairs with the release in WritingEnd.change.
        if (memory.getLongAcquire(layout.stampOffset(first)) > reportedClock) {
          for (int slot = first; slot < Math.min(used, first + GROUP_SLOTS); slot++) {
            reports += report(slot, changed, removed);
          }
        }
      }
      lifecycle.requireOpen();
      // Rounded down, so that a change under way is looked for again.
      reportedClock = clock & ~1L;
      return reports;
    } finally {
      polling = false;
    }
  }

  private int report(int slot, ValueHandler changed, LongConsumer removed) {
    if (slots.versionOf(slot) == reportedVersions[slot]) {
      return 0;
    }
    boolean occupied = slots.read(slot, value);
    lifecycle.requireOpen();
    // Taken now, since a handler's get reads other slots.
    long version = slots.version;
    long key = slots.key;
    long sequence = slots.sequence;
    int length = slots.length;

    int reports = 0;
    long formerKey = reportedKeys[slot];
    if ((!occupied || key != formerKey) && reportedSlots.get(formerKey) == slot) {
      removed.accept(formerKey);
      reportedSlots.remove(formerKey);
      reports++;
    }
    if (occupied) {
      changed.onValue(key, sequence, valueBuffer, 0, length);
      reportedSlots.put(key, slot);
      reportedKeys[slot] = key;
      reports++;
    }
    reportedVersions[slot] = version;
    return reports;
  }
}
