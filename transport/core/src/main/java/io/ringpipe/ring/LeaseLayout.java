package io.ringpipe.ring;

import io.ringpipe.internal.file.Layout;
import io.ringpipe.internal.file.Shape;
import org.agrona.BitUtil;

/**
 * The end of a leased ring's file: a table of leases, and then room for one payload per lease.
 *
 * <pre>
 *  0  owner: a consumer's id, or 0
 *  8  message: its index + 1, or 0 if the lease is empty
 * 16  details: attempts charged (16 bits) | type (16) | started (1) | length (31)
 * 24  when the owner took the message, in nanoseconds of the host's monotonic clock
 * </pre>
 *
 * There is a lease for each seat, and some more for deferred messages. None is tied to a seat, so a
 * seat's next holder cannot overwrite what the last one left.
 */
final class LeaseLayout {
  /** The bit of the details that says that a handler has seen the message. */
  static final long STARTED = 1L << 31;

  private static final int MESSAGE_OFFSET = 8;
  private static final int DETAILS_OFFSET = 16;
  private static final int SINCE_OFFSET = 24;
  private static final int MAX_SPARES = 256;

  /** What the payloads of the default seats, and those of the spares, may each take. */
  private static final int AFFORDABLE_BYTES = 128 << 20;

  /** The leases from this one on are all that a consumer with deferred messages may claim. */
  final int firstSpare;

  final int count;
  final int end;
  private final int tableOffset;
  private final int payloadsOffset;
  private final int payloadLength;

  LeaseLayout(Shape shape, int slots, int start) {
    payloadLength = BitUtil.align(shape.maxMessageSize(), Layout.WORD_SPACING);
    firstSpare = shape.seats();
    count = firstSpare + Math.min(Math.min(slots, MAX_SPARES), AFFORDABLE_BYTES / payloadLength);
    tableOffset = BitUtil.align(start, Layout.WORD_SPACING);
    payloadsOffset = tableOffset + count * Layout.WORD_SPACING;
    long length = payloadsOffset + (long) count * payloadLength;
    if (length > Integer.MAX_VALUE) {
      throw new IllegalArgumentException(
          "A leased ring keeps room for one message per seat. With "
              + shape.seats()
              + " seats and messages of "
              + shape.maxMessageSize()
              + " bytes its file would pass 2 GiB. Lower the seats, the maximum message size or"
              + " the capacity.");
    }
    end = (int) length;
  }

  /** Bounds the default number of seats, since each costs room for the longest message. */
  static int affordableSeats(int maxMessageSize) {
    return Math.max(2, AFFORDABLE_BYTES / maxMessageSize);
  }

  int ownerOffset(int lease) {
    return tableOffset + lease * Layout.WORD_SPACING;
  }

  int messageOffset(int lease) {
    return ownerOffset(lease) + MESSAGE_OFFSET;
  }

  int detailsOffset(int lease) {
    return ownerOffset(lease) + DETAILS_OFFSET;
  }

  int sinceOffset(int lease) {
    return ownerOffset(lease) + SINCE_OFFSET;
  }

  int payloadOffset(int lease) {
    return payloadsOffset + lease * payloadLength;
  }
}
