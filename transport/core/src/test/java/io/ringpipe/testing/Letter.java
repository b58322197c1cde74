package io.ringpipe.testing;

import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.SplittableRandom;
import java.util.zip.CRC32;
import org.agrona.DirectBuffer;

/** A test message: a sender, a sequence number, filler that depends on both, and a checksum. */
public record Letter(int sender, long sequence) {
  public static final int MIN_LENGTH = 16;

  public byte[] bytes() {
    return bytes(32);
  }

  public byte[] bytes(int length) {
    byte[] bytes = new byte[length];
    new SplittableRandom(sequence * 31 + sender).nextBytes(bytes);
    ByteBuffer.wrap(bytes).putInt(4, sender).putLong(8, sequence).putInt(0, checksum(bytes));
    return bytes;
  }

  /** Reads a message, and fails if it is torn. */
  public static Letter of(byte[] bytes) {
    ByteBuffer buffer = ByteBuffer.wrap(bytes);
    if (bytes.length < MIN_LENGTH || buffer.getInt(0) != checksum(bytes)) {
      throw new AssertionError("A torn message: " + Arrays.toString(bytes));
    }
    return new Letter(buffer.getInt(4), buffer.getLong(8));
  }

  public static Letter of(DirectBuffer buffer, int offset, int length) {
    byte[] bytes = new byte[length];
    buffer.getBytes(offset, bytes);
    return of(bytes);
  }

  private static int checksum(byte[] bytes) {
    CRC32 crc = new CRC32();
    crc.update(bytes, 4, bytes.length - 4);
    return (int) crc.getValue();
  }
}
