package io.ringpipe.fuzz;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import java.util.zip.CRC32;

/** Edits the image of a file. An edit is a kind (1 byte), a place (2) and an operand (8). */
final class Damage {
  static final int EDIT_LENGTH = 11;

  private static final int FILE_LENGTH_OFFSET = 32;
  private static final int CHECKSUM_OFFSET = 60;
  private static final int FIXED_HEADER_LENGTH = 64;
  private static final long[] EDGES = {
    0, 1L << 31, 1L << 32, 1L << 36, 1L << 62, Long.MIN_VALUE, Long.MIN_VALUE >> 1
  };

  private enum Edit {
    SET,
    SET_LOW_HALF,
    SET_HIGH_HALF,
    SET_NEAR_AN_EDGE,
    NUDGE,
    FLIP_A_BIT,
    COPY_A_WORD,
    SET_ANY_WORD,
    SET_IN_THE_HEADER
  }

  private static final List<Edit> EDITS = List.of(Edit.values());

  private Damage() {}

  /** Applies all the whole edits that remain in a buffer. A tail of 2 bytes sets the length. */
  static byte[] apply(byte[] sound, ByteBuffer edits) {
    int[] words = likelyWords(sound);
    byte[] image = sound.clone();
    ByteBuffer file = littleEndian(image);
    while (edits.remaining() >= EDIT_LENGTH) {
      Edit edit = EDITS.get(Byte.toUnsignedInt(edits.get()) % EDITS.size());
      int place = edits.getChar();
      long operand = edits.getLong();
      int at = words[place % words.length];
      switch (edit) {
        case SET -> file.putLong(at, operand);
        case SET_LOW_HALF -> file.putInt(at, (int) operand);
        case SET_HIGH_HALF -> file.putInt(at + Integer.BYTES, (int) operand);
        case SET_NEAR_AN_EDGE ->
            file.putLong(at, EDGES[Math.floorMod(operand >> 8, EDGES.length)] + (byte) operand / 8);
        case NUDGE -> file.putLong(at, file.getLong(at) + (byte) operand);
        case FLIP_A_BIT -> file.putLong(at, file.getLong(at) ^ (1L << operand));
        case COPY_A_WORD ->
            file.putLong(at, file.getLong(words[Math.floorMod(operand, words.length)]));
        case SET_ANY_WORD -> file.putLong(place % (sound.length / 8) * 8, operand);
        case SET_IN_THE_HEADER -> file.putInt(place % (CHECKSUM_OFFSET / 4) * 4, (int) operand);
      }
    }
    int length = edits.remaining() == Character.BYTES ? edits.getChar() >> 3 : sound.length;
    if (length != sound.length && length % 2 == 0) {
      file.putLong(FILE_LENGTH_OFFSET, length);
    }
    // With a wrong checksum, no edit of the header would reach the code behind that check.
    CRC32 checksum = new CRC32();
    checksum.update(image, 0, CHECKSUM_OFFSET);
    file.putInt(CHECKSUM_OFFSET, (int) checksum.getValue());
    return Arrays.copyOf(image, length);
  }

  /** Lists the words that are not zero, or lie where the layouts start a group of words. */
  static int[] likelyWords(byte[] image) {
    ByteBuffer file = littleEndian(image);
    return IntStream.range(FIXED_HEADER_LENGTH / 8, image.length / 8)
        .map(word -> word * 8)
        .filter(at -> at % 64 == 0 || at % 128 == 8 || file.getLong(at) != 0)
        .toArray();
  }

  static ByteBuffer littleEndian(byte[] bytes) {
    return ByteBuffer.wrap(bytes).order(ByteOrder.LITTLE_ENDIAN);
  }
}
