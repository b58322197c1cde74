package io.ringpipe.service;

import io.ringpipe.internal.memory.Memory;

/** A bitmap in the file, with one bit for each seat's lane. */
final class LaneBits {
  private LaneBits() {}

  static int wordOffset(int bitmap, int seat) {
    return bitmap + (seat >>> 6) * Long.BYTES;
  }

  static boolean isSet(Memory memory, int bitmap, int seat) {
    return (memory.getLongAcquire(wordOffset(bitmap, seat)) & (1L << seat)) != 0;
  }

  /** Stores only a change, since every call reads these words. */
  static void set(Memory memory, int bitmap, int seat, boolean on) {
    int offset = wordOffset(bitmap, seat);
    long bit = 1L << seat;
    long word;
    do {
      word = memory.getLongAcquire(offset);
    } while (((word & bit) != 0) != on && !memory.compareAndSetLong(offset, word, word ^ bit));
  }
}
