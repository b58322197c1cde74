package io.ringpipe.bridge;

import static java.nio.ByteOrder.BIG_ENDIAN;

import org.agrona.DirectBuffer;
import org.agrona.MutableDirectBuffer;

/**
 * What a bridge out sends: a run of records, cut into Aeron frames at any byte. A <i>position</i>
 * counts these bytes since the bridge out started.
 *
 * <pre>
 * 0         4      6      8         16
 * | length  | kind | type | place   | payload ...
 * </pre>
 *
 * <p>A <i>place</i> names a message or mark in the source channel, and so outlives the bridge out.
 * It comes from a pipe's position or a broadcast's sequence number. A ring has none: 0.
 */
final class Records {
  static final int HEADER_LENGTH = 16;

  static final int MESSAGE = 1;

  /** A message that more parts of its batch follow. */
  static final int PART = 2;

  static final int END_OF_STREAM = 3;
  static final int BROKEN_STREAM = 4;

  /** Breaks the stream only if the bridge in has passed on some of it. */
  static final int WRITER_DIED = 5;

  /** The place is that of the last message lost, and the payload is the number lost. */
  static final int GAP = 6;

  /** The place is that of the last message before the bridge out joined. */
  static final int POSSIBLE_GAP = 7;

  static final int POSSIBLE_REPEAT = 8;

  private static final int KIND_OFFSET = 4;
  private static final int TYPE_OFFSET = 6;
  private static final int PLACE_OFFSET = 8;

  private Records() {}

  static void putHeader(
      MutableDirectBuffer to, int offset, int length, int kind, int type, long place) {
    to.putInt(offset, length, BIG_ENDIAN);
    to.putShort(offset + KIND_OFFSET, (short) kind, BIG_ENDIAN);
    to.putShort(offset + TYPE_OFFSET, (short) type, BIG_ENDIAN);
    to.putLong(offset + PLACE_OFFSET, place, BIG_ENDIAN);
  }

  static int length(DirectBuffer buffer, int offset) {
    return buffer.getInt(offset, BIG_ENDIAN);
  }

  static int kind(DirectBuffer buffer, int offset) {
    return buffer.getShort(offset + KIND_OFFSET, BIG_ENDIAN);
  }

  static int type(DirectBuffer buffer, int offset) {
    return Short.toUnsignedInt(buffer.getShort(offset + TYPE_OFFSET, BIG_ENDIAN));
  }

  static long place(DirectBuffer buffer, int offset) {
    return buffer.getLong(offset + PLACE_OFFSET, BIG_ENDIAN);
  }

  static boolean isMessage(int kind) {
    return kind == MESSAGE || kind == PART;
  }

  static boolean isWellFormed(int kind, int length) {
    return isMessage(kind)
        ? length >= 0
        : kind >= END_OF_STREAM
            && kind <= POSSIBLE_REPEAT
            && length == (kind == GAP ? Long.BYTES : 0);
  }
}
