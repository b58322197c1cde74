package io.ringpipe.ring;

import io.ringpipe.internal.memory.Memory;
import org.agrona.collections.IntArrayList;

/**
 * Deferred messages that a death between two polls is charged to. A worker that dies there may have
 * died of any job in its batch, while one that dies in a handler died of that job alone. Nobody can
 * store after dying, so the charge is made when a poll ends, and taken back before the next
 * handler.
 *
 * <p>A message is named by the offset of its details, which hold the count. These are plain stores:
 * an adopter reads them only after this end's death, or after a release by it.
 */
final class Suspects {
  /** Stands for no message. */
  static final int NONE = -1;

  /** Bounds the cost of a poll. Older messages are not charged. */
  private static final int MAX_SIZE = 1024;

  private final Memory memory;
  private final IntArrayList offsets = new IntArrayList(0, Integer.MIN_VALUE);
  private boolean charged;
  private int spared = NONE;

  Suspects(Memory memory) {
    this.memory = memory;
  }

  boolean isEmpty() {
    return offsets.isEmpty();
  }

  /** Adds a message that carries no charge for its last delivery. The others must carry none. */
  void add(int detailsOffset) {
    if (offsets.size() == MAX_SIZE) {
      offsets.removeAt(0);
    }
    offsets.addInt(detailsOffset);
  }

  /** Charges all but one, which the caller knows to be charged in another way. */
  void chargeAllBut(int detailsOffset) {
    if (!charged) {
      charged = true;
      spared = detailsOffset;
      addToAll(1);
    }
  }

  void acquit() {
    if (charged) {
      charged = false;
      addToAll(-1);
    }
  }

  /** Drops the messages once they are consumed, without touching their memory. */
  void forget() {
    offsets.clear();
    charged = false;
  }

  private void addToAll(int change) {
    for (int i = 0; i < offsets.size(); i++) {
      if (offsets.getInt(i) != spared) {
        addToCount(offsets.getInt(i), change);
      }
    }
  }

  /** Changes the count in one message's details. */
  void addToCount(int detailsOffset, int change) {
    long details = memory.getLong(detailsOffset);
    memory.putLong(
        detailsOffset, Slot.withRedeliveries(details, Slot.redeliveries(details) + change));
  }
}
