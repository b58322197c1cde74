package io.ringpipe.board;

import static io.ringpipe.board.BoardLayout.KEY_OFFSET;
import static io.ringpipe.board.BoardLayout.LENGTH_OFFSET;
import static io.ringpipe.board.BoardLayout.SEQUENCE_OFFSET;
import static io.ringpipe.board.BoardLayout.VALUE_OFFSET;

import io.ringpipe.RingpipeException;
import io.ringpipe.internal.memory.Memory;
import io.ringpipe.internal.seat.Segment;
import java.lang.invoke.VarHandle;
import java.util.function.Function;
import java.util.stream.LongStream;
import org.agrona.BufferUtil;
import org.jspecify.annotations.Nullable;

/**
 * The slots, each a sequence lock over two copies. The writer fills the copy that is not current
 * and then makes it current with one store. So wherever it stops, the current copy is whole, and
 * unlike with one copy a reader has nothing to wait for.
 */
final class Slots {
  /** The length of the value in a slot that has no key. */
  static final int VACANT = -1;

  private static final long CHANGING = 1;

  // What the last read found.
  long version;
  long key;
  long sequence;
  int length;

  private final Memory memory;
  private final BoardLayout layout;
  private final int maxLength;
  private final Function<String, RingpipeException> damaged;

  Slots(Segment segment, BoardLayout layout, Function<String, RingpipeException> damaged) {
    this.layout = layout;
    this.damaged = damaged;
    memory = segment.memory();
    maxLength = layout.shape().maxMessageSize();
  }

  /** Makes a new version current. The value is in an array, or at an address if that is null. */
  void write(int slot, long key, long sequence, byte @Nullable [] array, long source, int length) {
    int stateOffset = layout.stateOffset(slot);
    // Already odd if an earlier writer died here, and its half-written copy is the one to fill.
    long changing = memory.getLong(stateOffset) | CHANGING;
    // Release "state": pairs with the acquire in state, for which this still names the old version.
    memory.putLongRelease(stateOffset, changing);
    // Pairs with the fence in read: whoever sees any store below also sees the state above.
    VarHandle.storeStoreFence();
    int copy = layout.copyOffset(slot, (changing + 1) >>> 1);
    memory.putLong(copy + KEY_OFFSET, key);
    memory.putLong(copy + SEQUENCE_OFFSET, sequence);
    memory.putLong(copy + LENGTH_OFFSET, length + 1L);
    if (length > 0) {
      memory.copyIn(copy + VALUE_OFFSET, array, source, length);
    }
    // Release "state": pairs with the acquire in state, and publishes the copy.
    memory.putLongRelease(stateOffset, changing + 1);
  }

  /**
   * Reads one whole version into this object's fields, and its value into the array if there is
   * one. Returns false if the slot is vacant.
   */
  boolean read(int slot, byte @Nullable [] value) {
    while (true) {
      long state = state(slot) & ~CHANGING;
      version = state >>> 1;
      int copy = layout.copyOffset(slot, version);
      key = memory.getLong(copy + KEY_OFFSET);
      sequence = memory.getLong(copy + SEQUENCE_OFFSET);
      long found = memory.getLong(copy + LENGTH_OFFSET) - 1;
      boolean possible = found >= VACANT && found <= maxLength;
      if (value != null && possible && found > 0) {
        memory.copyOut(copy + VALUE_OFFSET, value, BufferUtil.ARRAY_BASE_OFFSET, (int) found);
      }
      VarHandle.acquireFence();
      // The next change fills the other copy. Only the one after, from state + 3, touches this one.
      if (state(slot) - state <= 2) {
        if (!possible) {
          throw damaged.apply(
              "slot %d has a value of %d bytes, where at most %d were expected"
                  .formatted(slot, found, maxLength));
        }
        length = (int) found;
        return length != VACANT;
      }
    }
  }

  long versionOf(int slot) {
    return state(slot) >>> 1;
  }

  /** Acquire "state": pairs with the releases in write. */
  private long state(int slot) {
    return memory.getLongAcquire(layout.stateOffset(slot));
  }

  /** Returns a bound on the slots that ever had a key. */
  int used() {
    // Acquire "used": pairs with the release in WritingEnd.add.
    long used = memory.getLongAcquire(layout.usedOffset);
    if (used < 0 || used > layout.maxKeys) {
      throw damaged.apply(
          "it uses " + used + " slots, where at most " + layout.maxKeys + " were expected");
    }
    return (int) used;
  }

  /** Lists the keys. One that is removed and put back meanwhile may come twice. */
  LongStream keys() {
    LongStream.Builder keys = LongStream.builder();
    for (int slot = 0, used = used(); slot < used; slot++) {
      if (read(slot, null)) {
        keys.add(key);
      }
    }
    return keys.build();
  }
}
