package io.ringpipe.bench.soak;

import java.util.Arrays;
import org.agrona.DirectBuffer;
import org.agrona.MutableDirectBuffer;
import org.agrona.concurrent.UnsafeBuffer;

/**
 * A sequence number, a sender's index, a salt, and filler. The length and every byte of the filler
 * follow from the three, so no mixture of two messages passes for one.
 */
final class Message {
  static final int MIN_LENGTH = 24;
  static final int MAX_LENGTH = 512;

  private static final int SENDER_OFFSET = 8;
  private static final int SALT_OFFSET = 12;
  private static final int FILLER_OFFSET = 16;
  private static final long GOLDEN_RATIO = 0x9e3779b97f4a7c15L;

  private Message() {}

  /** Writes a message at the start of a buffer, and returns its length. */
  static int write(MutableDirectBuffer buffer, int sender, long sequence, int salt) {
    buffer.putLong(0, sequence);
    buffer.putInt(SENDER_OFFSET, sender);
    buffer.putInt(SALT_OFFSET, salt);
    long key = key(sender, sequence, salt);
    int length = length(key);
    int i = FILLER_OFFSET;
    for (; i + Long.BYTES <= length; i += Long.BYTES) {
      buffer.putLong(i, filler(key, i));
    }
    for (; i < length; i++) {
      buffer.putByte(i, (byte) filler(key, i));
    }
    return length;
  }

  static byte[] toBytes(int sender, long sequence, int salt) {
    byte[] bytes = new byte[MAX_LENGTH];
    return Arrays.copyOf(bytes, write(new UnsafeBuffer(bytes), sender, sequence, salt));
  }

  static boolean isWhole(DirectBuffer buffer, int offset, int length) {
    if (length < MIN_LENGTH) {
      return false;
    }
    long key = key(sender(buffer, offset), sequence(buffer, offset), salt(buffer, offset));
    boolean whole = length == length(key);
    int i = FILLER_OFFSET;
    for (; whole && i + Long.BYTES <= length; i += Long.BYTES) {
      whole = buffer.getLong(offset + i) == filler(key, i);
    }
    for (; whole && i < length; i++) {
      whole = buffer.getByte(offset + i) == (byte) filler(key, i);
    }
    return whole;
  }

  static long sequence(DirectBuffer buffer, int offset) {
    return buffer.getLong(offset);
  }

  static int sender(DirectBuffer buffer, int offset) {
    return buffer.getInt(offset + SENDER_OFFSET);
  }

  static int salt(DirectBuffer buffer, int offset) {
    return buffer.getInt(offset + SALT_OFFSET);
  }

  private static long key(int sender, long sequence, int salt) {
    return mix(mix(sequence) + ((long) sender << 32 | Integer.toUnsignedLong(salt)));
  }

  private static long mix(long value) {
    long product = (value + 1) * GOLDEN_RATIO;
    return (product ^ (product >>> 29)) * GOLDEN_RATIO;
  }

  /** Most are short, on either side of what a ring's slot holds itself. */
  private static int length(long key) {
    int bits = (int) (key >>> 33);
    return MIN_LENGTH + (bits >> 3) % ((bits & 7) == 0 ? MAX_LENGTH - MIN_LENGTH + 1 : 48);
  }

  private static long filler(long key, int index) {
    return Long.reverseBytes((key ^ index) * GOLDEN_RATIO);
  }
}
