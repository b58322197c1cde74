package io.ringpipe.internal.ring.storage;

import io.ringpipe.internal.file.Format;
import io.ringpipe.internal.file.Header;
import io.ringpipe.internal.file.Kind;
import io.ringpipe.internal.file.Settings;
import io.ringpipe.internal.file.Shape;
import io.ringpipe.internal.kind.KindLayout;
import io.ringpipe.internal.kind.Measurement;
import io.ringpipe.internal.kind.PeekedMessage;
import io.ringpipe.internal.seat.Segment;
import java.util.List;
import java.util.function.Consumer;
import org.agrona.BitUtil;
import org.jspecify.annotations.Nullable;

/**
 * The body of a ring's file.
 *
 * <pre>
 *   0  write index: the next to claim
 * 128  commit index: all before it are committed or skipped (in-order mode only)
 * 256  take hint: a run starts here, and all before it are taken
 * 384  reuse index: all runs before it are finished
 * 512  one {@link Run} word per slot
 *      one {@link Slot} of 64 bytes per slot, which holds a short message itself
 *      one annex per slot, for a longer message
 *      the leases (leased mode only): see {@link LeaseLayout}
 * </pre>
 *
 * Indexes only grow. A producer's fast word in its seat is 1 more than the index that it is
 * claiming or last claimed, or 0.
 */
public final class RingLayout implements KindLayout {
  private static final List<RingMode> MODES = List.of(RingMode.values());

  /** The format that adopts an existing file's mode. */
  public static final Format<RingLayout> FORMAT = format(null);

  private static final int DEFAULT_SEATS = 128;
  private static final int MAX_SLOTS = 1 << 22;

  public final RingMode mode;
  public final int slots;
  public final int writeIndexOffset;
  public final int commitIndexOffset;
  public final int takeHintOffset;
  public final int reuseIndexOffset;

  /** Null unless the mode is leased. */
  public final @Nullable LeaseLayout leases;

  private final Shape shape;
  final int mask;
  private final int runsOffset;
  final int slotsOffset;
  private final int annexesOffset;
  private final int annexLength;

  private RingLayout(Shape shape) {
    Settings.requireChannelSizes(shape);
    Settings.requireRange("mode", shape.mode(), 0, MODES.size() - 1);
    this.shape = shape;
    mode = MODES.get(shape.mode());
    long slotsThatFit = shape.capacity() / Math.max(Slot.LENGTH, shape.maxMessageSize());
    slots = (int) Math.min(MAX_SLOTS, Long.highestOneBit(slotsThatFit));
    mask = slots - 1;
    writeIndexOffset = shape.bodyOffset();
    commitIndexOffset = writeIndexOffset + WORD_SPACING;
    takeHintOffset = commitIndexOffset + WORD_SPACING;
    reuseIndexOffset = takeHintOffset + WORD_SPACING;
    runsOffset = reuseIndexOffset + WORD_SPACING;
    slotsOffset = BitUtil.align(runsOffset + slots * Long.BYTES, WORD_SPACING);
    annexesOffset = slotsOffset + slots * Slot.LENGTH;
    // An odd number of cache lines, so that short messages do not crowd into a few cache sets.
    annexLength =
        shape.maxMessageSize() <= Slot.INLINE_LENGTH
            ? 0
            : BitUtil.align(shape.maxMessageSize(), 64) | 64;
    leases = mode == RingMode.LEASED ? new LeaseLayout(shape, slots, annexesEnd()) : null;
  }

  /** Returns the format for a description that states its mode, or leaves that out as null. */
  public static Format<RingLayout> format(@Nullable RingMode mode) {
    return new Format<>() {
      @Override
      public Kind kind() {
        return Kind.RING;
      }

      @Override
      public Shape shapeFor(Settings settings) {
        Shape shape = settings.channelShape(Kind.RING, 8 << 20, 1 << 10, DEFAULT_SEATS);
        if (mode != RingMode.LEASED) {
          return mode == null ? shape : shape.withMode(MODES.indexOf(mode));
        }
        int seats = Math.min(DEFAULT_SEATS, LeaseLayout.affordableSeats(shape.maxMessageSize()));
        return new Shape(
            Kind.RING,
            shape.capacity(),
            shape.maxMessageSize(),
            settings.seatsOr(seats),
            MODES.indexOf(mode));
      }

      @Override
      public RingLayout layout(Shape shape) {
        return new RingLayout(shape);
      }

      @Override
      public void requireOwnSetting(Shape found, Settings settings) {
        settings.requireEqual("mode", MODES.get(found.mode()), mode);
      }
    };
  }

  public int runOffset(long index) {
    return runsOffset + ((int) index & mask) * Long.BYTES;
  }

  public int slotOffset(long index) {
    return slotsOffset + ((int) index & mask) * Slot.LENGTH;
  }

  public int annexOffset(long index) {
    return annexesOffset + ((int) index & mask) * annexLength;
  }

  @Override
  public Shape shape() {
    return shape;
  }

  @Override
  public int fileLength() {
    return leases == null ? annexesEnd() : leases.end;
  }

  private int annexesEnd() {
    return annexesOffset + slots * annexLength;
  }

  @Override
  public long requiredFeatures() {
    return leases == null ? 0 : Header.FEATURE_LEASES;
  }

  @Override
  public Measurement measure(Segment segment) {
    return new RingStatus(segment, this).measure();
  }

  @Override
  public void peek(Segment view, Consumer<PeekedMessage> sink) {
    new RingPeek(view, this, sink).peek();
  }

  /** Returns the length of the longest message that an annex may hold, or 0 if there is none. */
  int longestInAnnex() {
    return Math.min(annexLength, shape.maxMessageSize());
  }

  @Override
  public long unread(Measurement measured) {
    return measured.depth();
  }
}
