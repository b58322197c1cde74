package io.ringpipe.bridge;

import static java.nio.ByteOrder.BIG_ENDIAN;

import org.agrona.DirectBuffer;
import org.agrona.MutableDirectBuffer;

/**
 * The frame by which a bridge in says how far it has got. It is also the heartbeat.
 *
 * <pre>
 *  0  connection  that of the hello being answered
 *  8  epoch       drawn anew when the bridge in meets a bridge out that it does not know
 * 16  position    all records before it are in the far channel
 * 24  place       that of the last message or mark from the same source channel, or 0
 * 32  state       SERVING, LEAVING or REPLACED
 * </pre>
 */
final class Receipt {
  static final int LENGTH = 40;

  static final long SERVING = 0;

  /** The bridge in is stopping, and the position is its last. */
  static final long LEAVING = 1;

  /** Another bridge out has taken over, and the position is this one's last. */
  static final long REPLACED = 2;

  private static final int CONNECTION_OFFSET = 0;
  private static final int EPOCH_OFFSET = 8;
  private static final int POSITION_OFFSET = 16;
  private static final int PLACE_OFFSET = 24;
  private static final int STATE_OFFSET = 32;

  private Receipt() {}

  static void encode(
      MutableDirectBuffer to, long connection, long epoch, long position, long place, long state) {
    to.putLong(CONNECTION_OFFSET, connection, BIG_ENDIAN);
    to.putLong(EPOCH_OFFSET, epoch, BIG_ENDIAN);
    to.putLong(POSITION_OFFSET, position, BIG_ENDIAN);
    to.putLong(PLACE_OFFSET, place, BIG_ENDIAN);
    to.putLong(STATE_OFFSET, state, BIG_ENDIAN);
  }

  static long connection(DirectBuffer buffer, int offset) {
    return buffer.getLong(offset + CONNECTION_OFFSET, BIG_ENDIAN);
  }

  static long epoch(DirectBuffer buffer, int offset) {
    return buffer.getLong(offset + EPOCH_OFFSET, BIG_ENDIAN);
  }

  static long position(DirectBuffer buffer, int offset) {
    return buffer.getLong(offset + POSITION_OFFSET, BIG_ENDIAN);
  }

  static long place(DirectBuffer buffer, int offset) {
    return buffer.getLong(offset + PLACE_OFFSET, BIG_ENDIAN);
  }

  static long state(DirectBuffer buffer, int offset) {
    return buffer.getLong(offset + STATE_OFFSET, BIG_ENDIAN);
  }
}
