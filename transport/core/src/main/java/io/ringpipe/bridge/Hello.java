package io.ringpipe.bridge;

import java.nio.ByteBuffer;
import org.agrona.DirectBuffer;
import org.agrona.concurrent.UnsafeBuffer;
import org.jspecify.annotations.Nullable;

/**
 * The first frame of each connection from a bridge out. All later frames are {@link Records}. On
 * the wire it is the magic number and then each component, as big-endian 64-bit words.
 *
 * @param connection a random id, which receipts quote
 * @param bridge a random id that lasts as long as the bridge out
 * @param channel the id of the source channel's file
 * @param position where to start, unless the bridge in has seen this bridge out before
 * @param unconfirmed how many messages and marks from there on an earlier bridge in may have had
 * @param receiptPort where receipts go, on the host that sent this
 */
record Hello(
    long connection, long bridge, long channel, long position, long unconfirmed, int receiptPort) {
  /** "RPHELLO" and the protocol's version. */
  private static final long MAGIC = 0x525048454c4c4f01L;

  private static final int LENGTH = 7 * Long.BYTES;

  DirectBuffer encode() {
    ByteBuffer bytes = ByteBuffer.allocate(LENGTH);
    bytes
        .asLongBuffer()
        .put(new long[] {MAGIC, connection, bridge, channel, position, unconfirmed, receiptPort});
    return new UnsafeBuffer(bytes);
  }

  /** Returns null for anything but a hello of this version. */
  static @Nullable Hello decode(DirectBuffer buffer, int offset, int length) {
    if (length != LENGTH) {
      return null;
    }
    ByteBuffer bytes = ByteBuffer.allocate(LENGTH);
    buffer.getBytes(offset, bytes.array());
    long[] words = new long[LENGTH / Long.BYTES];
    bytes.asLongBuffer().get(words);
    return words[0] != MAGIC || words[6] < 1 || words[6] > 0xffff
        ? null
        : new Hello(words[1], words[2], words[3], words[4], words[5], (int) words[6]);
  }
}
