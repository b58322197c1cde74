package io.ringpipe.board;

import io.ringpipe.RingpipeException;
import io.ringpipe.internal.memory.Memory;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * Finds a key's slot, by linear probing. Each home cell records its reach: how far beyond it its
 * keys lie. A search ends there and not at an empty cell, so a removal needs no tombstone and moves
 * no other key while a reader searches for it.
 *
 * <p>The index only says where to look. A key is linked before its slot shows it and unlinked
 * after, so the slot alone decides whether it is there.
 */
final class Index {
  static final int NONE = -1;

  private final Memory memory;
  private final BoardLayout layout;
  private final Slots slots;
  private final Function<String, RingpipeException> damaged;

  Index(
      Memory memory, BoardLayout layout, Slots slots, Function<String, RingpipeException> damaged) {
    this.memory = memory;
    this.layout = layout;
    this.slots = slots;
    this.damaged = damaged;
  }

  /** Returns a key's slot, which is then the last that was read, or {@link #NONE}. */
  int find(long key, byte @Nullable [] value) {
    int home = layout.homeOf(key);
    for (int cell = home, last = home + reachAt(home); cell <= last; cell++) {
      int slot = slotAt(cell);
      if (slot != NONE && slots.read(slot, value) && slots.key == key) {
        return slot;
      }
    }
    return NONE;
  }

  void link(long key, int slot) {
    int home = layout.homeOf(key);
    for (int distance = 0; distance < layout.cellCount; distance++) {
      if (slotAt(home + distance) == NONE) {
        if (distance > reachAt(home)) {
          store(home, distance, slotAt(home));
        }
        store(home + distance, reachAt(home + distance), slot);
        return;
      }
    }
    throw damaged.apply("its index has no empty cell, where at least half should be");
  }

  /**
   * Empties the cell of a removed key, and shrinks its home's reach to fit the keys that remain.
   */
  void unlink(long key, int vacated) {
    int home = layout.homeOf(key);
    int reach = 0;
    for (int cell = home, last = home + reachAt(home); cell <= last; cell++) {
      int slot = slotAt(cell);
      if (slot == vacated) {
        store(cell, reachAt(cell), NONE);
      } else if (slot != NONE && slots.read(slot, null) && layout.homeOf(slots.key) == home) {
        reach = cell - home;
      }
    }
    store(home, reach, slotAt(home));
  }

  /** Empties the cell that a writer leaves if it dies half-way through adding or removing a key. */
  void unlinkVacantSlots() {
    for (int cell = 0; cell < layout.cellCount; cell++) {
      int slot = slotAt(cell);
      if (slot != NONE && !slots.read(slot, null)) {
        store(cell, reachAt(cell), NONE);
      }
    }
  }

  private int reachAt(int cell) {
    return (int) checked("reach", load(cell) >>> Integer.SIZE, layout.cellCount);
  }

  private int slotAt(int cell) {
    return (int) checked("slot", (load(cell) & 0xffff_ffffL) - 1, layout.maxKeys);
  }

  private long checked(String field, long value, int limit) {
    if (value >= limit) {
      throw damaged.apply(
          "its index has a %s of %d, where less than %d was expected"
              .formatted(field, value, limit));
    }
    return value;
  }

  /** Acquire "cell": pairs with the release in store. */
  private long load(int cell) {
    return memory.getLongAcquire(layout.cellOffset(cell));
  }

  /** Release "cell": pairs with the acquire in load. An empty cell publishes the removal. */
  private void store(int cell, int reach, int slot) {
    memory.putLongRelease(layout.cellOffset(cell), (long) reach << Integer.SIZE | (slot + 1));
  }
}
