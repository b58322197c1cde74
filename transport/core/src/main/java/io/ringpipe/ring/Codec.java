package io.ringpipe.ring;

import org.agrona.DirectBuffer;
import org.agrona.MutableDirectBuffer;

/**
 * Turns the values of a {@link RingQueue} into messages and back. Several threads may call it at
 * once.
 *
 * @param <T> the type of the values
 */
public interface Codec<T> {
  /** Returns the codec of strings in UTF-8. It refuses what is not well-formed. */
  static Codec<String> strings() {
    return Codecs.STRINGS;
  }

  /** Returns the codec whose message is the array's bytes. */
  static Codec<byte[]> bytes() {
    return Codecs.BYTES;
  }

  /** Writes a value from offset 0 of a buffer that grows as needed, and returns its length. */
  int encode(T value, MutableDirectBuffer buffer);

  /** Reads a value, which must not refer to the buffer: that is reused once this returns. */
  T decode(DirectBuffer buffer, int offset, int length);
}
