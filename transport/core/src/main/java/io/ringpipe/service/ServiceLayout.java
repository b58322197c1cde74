package io.ringpipe.service;

import io.ringpipe.Channel;
import io.ringpipe.MessageTooLargeException;
import io.ringpipe.internal.file.Format;
import io.ringpipe.internal.file.Kind;
import io.ringpipe.internal.file.Settings;
import io.ringpipe.internal.file.Shape;
import io.ringpipe.internal.kind.KindLayout;
import io.ringpipe.internal.kind.Measurement;
import io.ringpipe.internal.seat.Segment;
import java.nio.file.Path;
import org.agrona.BitUtil;

/**
 * The body of a service's file. Each seat has a lane, which takes memory once a client has sat
 * there, and each lane has one slot for each call that can be in flight.
 *
 * <pre>
 *    0  counters: withdrawn calls, lost calls, late replies
 *  128  opened lanes, one bit each
 *  640  active lanes, one bit each: those that servers look at
 *       the lanes, from the next page on
 *
 * A lane:                                          written by
 *    0  doorbell for any reply
 *    8  the mark of {@link ReplyOrder}           servers and the client, rarely
 *  128  one request line per slot ({@link Slot})   the client
 *       one reply line per slot                    servers
 *       one {@link ClaimWord} per slot             servers, and a client that gives up
 *       one age stamp per slot: call, time         the client, while a call is slow
 *       one annex per slot, for a long request and then for a long reply
 * </pre>
 *
 * The three parts of a slot lie apart so that, with one server, a call moves only two cache lines.
 */
final class ServiceLayout implements KindLayout {
  static final Format<ServiceLayout> FORMAT =
      new Format<>() {
        @Override
        public Kind kind() {
          return Kind.SERVICE;
        }

        @Override
        public Shape shapeFor(Settings settings) {
          int longest = settings.maxMessageSizeOr(16 << 10);
          int callsThatFit = Integer.highestOneBit((8 << 20) / longest);
          int calls = settings.modeOr(Math.max(2, Math.min(128, callsThatFit)));
          long seatsThatFit = (1 << 30) / laneLength(calls, longest);
          int seats = settings.seatsOr((int) Math.max(2, Math.min(128, seatsThatFit)));
          return new Shape(Kind.SERVICE, (long) calls * longest, longest, seats, calls);
        }

        @Override
        public ServiceLayout layout(Shape shape) {
          return new ServiceLayout(shape);
        }

        @Override
        public String describeMode(int mode) {
          return "maxCallsInFlight(" + mode + ")";
        }
      };

  static final int ORDER_MARK_IN_LANE = 8;

  private static final int MAX_CALLS_IN_FLIGHT = 1 << 16;
  private static final int PAGE = 4096;
  private static final int BITMAP_LENGTH = Shape.MAX_SEATS / Byte.SIZE;
  private static final int STAMP_LENGTH = 2 * Long.BYTES;

  /** A failure's reason gets this much room, however short the replies are. */
  private static final int SHORTEST_ANNEX = 256;

  final int slots;
  final int maxMessageSize;
  final int annexLength;
  final int laneLength;
  final int withdrawnCallsOffset;
  final int lostCallsOffset;
  final int lateRepliesOffset;
  final int openedLanesOffset;
  final int activeLanesOffset;
  private final Shape shape;
  private final int lanesOffset;
  private final int repliesInLane;
  private final int claimsInLane;
  private final int stampsInLane;
  private final int annexesInLane;

  private ServiceLayout(Shape shape) {
    this.shape = shape;
    slots = shape.mode();
    maxMessageSize = shape.maxMessageSize();
    requireCallsInFlight(slots);
    Settings.requireRange("maxMessageSize", maxMessageSize, 1, Channel.MAX_MESSAGE_SIZE);
    long capacity = (long) slots * maxMessageSize;
    Settings.requireRange("capacity", shape.capacity(), capacity, capacity);
    withdrawnCallsOffset = shape.bodyOffset();
    lostCallsOffset = withdrawnCallsOffset + Long.BYTES;
    lateRepliesOffset = lostCallsOffset + Long.BYTES;
    openedLanesOffset = shape.bodyOffset() + WORD_SPACING;
    activeLanesOffset = openedLanesOffset + BITMAP_LENGTH;
    lanesOffset = BitUtil.align(activeLanesOffset + BITMAP_LENGTH, PAGE);
    long length = lanesOffset + shape.seats() * laneLength(slots, maxMessageSize);
    if (length > Integer.MAX_VALUE) {
      throw new IllegalArgumentException(
          "%d seats with %d calls of %d bytes each need a file of %d bytes, and the limit is 2 GiB. Lower seats, maxCallsInFlight or maxMessageSize."
              .formatted(shape.seats(), slots, maxMessageSize, length));
    }
    laneLength = (int) laneLength(slots, maxMessageSize);
    annexLength = annexLength(maxMessageSize);
    repliesInLane = WORD_SPACING + part(slots, Slot.LINE);
    claimsInLane = repliesInLane + part(slots, Slot.LINE);
    stampsInLane = claimsInLane + part(slots, Long.BYTES);
    annexesInLane = controlLength(slots);
  }

  static void requireCallsInFlight(int calls) {
    Settings.requireRange("maxCallsInFlight", calls, 1, MAX_CALLS_IN_FLIGHT);
    if (Integer.bitCount(calls) != 1) {
      throw new IllegalArgumentException(
          "maxCallsInFlight is %d, and must be a power of two, such as %d."
              .formatted(calls, 2 * Integer.highestOneBit(calls)));
    }
  }

  private static int part(int slots, int lengthPerSlot) {
    return BitUtil.align(slots * lengthPerSlot, WORD_SPACING);
  }

  private static int controlLength(int slots) {
    return WORD_SPACING
        + 2 * part(slots, Slot.LINE)
        + part(slots, Long.BYTES)
        + part(slots, STAMP_LENGTH);
  }

  /** An odd number of cache lines, so that short messages do not crowd into a few cache sets. */
  private static int annexLength(int longest) {
    return BitUtil.align(Math.max(SHORTEST_ANNEX, longest), Slot.LINE) | Slot.LINE;
  }

  private static long laneLength(int slots, int longest) {
    return (controlLength(slots) + (long) slots * annexLength(longest) + PAGE - 1) & -PAGE;
  }

  /** Returns where a lane starts, which is also where its doorbell is. */
  int laneOffset(int seat) {
    return lanesOffset + seat * laneLength;
  }

  int slotOf(long ticket) {
    return (int) ticket & (slots - 1);
  }

  int requestOffset(int lane, int slot) {
    return lane + WORD_SPACING + slot * Slot.LINE;
  }

  int replyOffset(int lane, int slot) {
    return lane + repliesInLane + slot * Slot.LINE;
  }

  int claimOffset(int lane, int slot) {
    return lane + claimsInLane + slot * Long.BYTES;
  }

  int stampOffset(int lane, int slot) {
    return lane + stampsInLane + slot * STAMP_LENGTH;
  }

  int annexOffset(int lane, int slot) {
    return lane + annexesInLane + slot * annexLength;
  }

  /** Returns where a message of this length lies, given its request line or reply line. */
  int payloadOffset(int line, int lane, int slot, int length) {
    return length <= Slot.INLINE_LENGTH ? line + Slot.INLINE : annexOffset(lane, slot);
  }

  MessageTooLargeException tooLarge(Path path, String what, int length) {
    return new MessageTooLargeException(
        "A %s of %d bytes is too long for %s, whose maxMessageSize is %d. Create the service with a larger maxMessageSize."
            .formatted(what, length, path, maxMessageSize));
  }

  @Override
  public Shape shape() {
    return shape;
  }

  @Override
  public int fileLength() {
    return laneOffset(shape.seats());
  }

  @Override
  public int initiallyReserved(Settings settings) {
    return lanesOffset;
  }

  @Override
  public Measurement measure(Segment segment) {
    return new ServiceCensus(segment, this).measure();
  }
}
