package io.ringpipe.bench.message;

import org.agrona.UnsafeApi;
import org.jspecify.annotations.Nullable;

/**
 * The layout of a message. Its <i>stamp</i> is the sender's id, counted from 1, above a 48-bit
 * sequence.
 *
 * <pre>
 *   0            the stamp
 *   64, 128, ... the stamp plus that offset, so that every cache line holds a known word
 *   length - 8   the stamp plus the length (its low half at length - 4, if the length is under 16)
 * </pre>
 *
 * Callers check the bounds once per message; the accesses here are raw.
 */
final class Payload {
  static final int LINE = 64;
  private static final int SEQUENCE_BITS = 48;

  private Payload() {}

  static long firstStamp(int sender) {
    return (sender + 1L) << SEQUENCE_BITS;
  }

  static int sender(long stamp) {
    return (int) (stamp >>> SEQUENCE_BITS) - 1;
  }

  static long sequence(long stamp) {
    return stamp & ((1L << SEQUENCE_BITS) - 1);
  }

  /**
   * A hash of a stamp. A run of messages counts as the hash of its end less that of its start, so
   * the runs of all receivers add up to the sender's own only if they cover it exactly once.
   */
  static long digest(long stamp) {
    long mixed = stamp * 0x9E3779B97F4A7C15L;
    return (mixed ^ (mixed >>> 29)) * stamp;
  }

  /** Writes the words that the receiver checks. */
  static void mark(byte @Nullable [] base, long address, int length, long stamp) {
    UnsafeApi.putLong(base, address, stamp);
    for (int offset = LINE; offset <= length - 16; offset += LINE) {
      UnsafeApi.putLong(base, address + offset, stamp + offset);
    }
    if (length >= 16) {
      UnsafeApi.putLong(base, address + length - 8, stamp + length);
    } else {
      UnsafeApi.putInt(base, address + length - 4, (int) stamp + length);
    }
  }

  /** Writes every byte of a message of at most one line. */
  static void fill(byte @Nullable [] base, long address, int length, long stamp) {
    // The first two words are unrolled, as entering a loop costs as much as a 32-byte message.
    if (length > 16) {
      UnsafeApi.putLong(base, address + 8, stamp);
    } else {
      UnsafeApi.putInt(base, address + 8, 0);
    }
    if (length > 24) {
      UnsafeApi.putLong(base, address + 16, stamp);
    }
    for (int offset = 24; offset < length - 8; offset += 8) {
      UnsafeApi.putLong(base, address + offset, stamp);
    }
    mark(base, address, length, stamp);
  }

  static boolean isWhole(byte @Nullable [] base, long address, int length, long stamp) {
    long wrong =
        length >= 16
            ? UnsafeApi.getLong(base, address + length - 8) ^ (stamp + length)
            : UnsafeApi.getInt(base, address + length - 4) ^ ((int) stamp + length);
    for (int offset = LINE; offset <= length - 16; offset += LINE) {
      wrong |= UnsafeApi.getLong(base, address + offset) ^ (stamp + offset);
    }
    return wrong == 0;
  }

  static void checkBounds(int capacity, int offset, int length) {
    if (offset < 0 || length < 12 || length > capacity - offset) {
      throw new VerificationException(
          "a message of " + length + " bytes at " + offset + " in a buffer of " + capacity);
    }
  }
}
