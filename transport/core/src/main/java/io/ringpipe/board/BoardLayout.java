package io.ringpipe.board;

import io.ringpipe.Channel;
import io.ringpipe.internal.file.Format;
import io.ringpipe.internal.file.Kind;
import io.ringpipe.internal.file.Settings;
import io.ringpipe.internal.file.Shape;
import io.ringpipe.internal.kind.KindLayout;
import io.ringpipe.internal.kind.Measurement;
import io.ringpipe.internal.memory.Memory;
import io.ringpipe.internal.seat.Segment;
import java.util.Map;
import java.util.Set;
import org.agrona.BitUtil;

/**
 * The body of a board's file. The header's mode is the number of keys. Only the writer stores here.
 *
 * <pre>
 *   0  clock: twice the number of changes, plus 1 during a change
 *   8  watermark
 * 128  slots ever used
 * 256  stamps: for each group of 64 slots, the clock during its last change
 *      cells: the index, a power of two of them and at least two per key
 *      slots: one per key
 *
 * cell   reach (32 bits) &lt;&lt; 32 | slot + 1, or 0 for none (32)
 * slot   state: twice the version, plus 1 during a change; copy 0; copy 1
 * copy   key, sequence, length + 1 or 0 for vacant, value
 * </pre>
 *
 * Version v of a slot is in copy v mod 2.
 */
final class BoardLayout implements KindLayout {
  static final int WRITER_SEAT = 0;
  static final int FIRST_READER_SEAT = 1;
  static final int MAX_KEYS = 1 << 24;
  static final int GROUP_SLOTS = 64;

  static final int KEY_OFFSET = 0;
  static final int SEQUENCE_OFFSET = 8;
  static final int LENGTH_OFFSET = 16;
  static final int VALUE_OFFSET = 24;

  private static final int SLOT_ALIGNMENT = 64;

  static final Format<BoardLayout> FORMAT =
      new Format<>() {
        @Override
        public Kind kind() {
          return Kind.BOARD;
        }

        @Override
        public Shape shapeFor(Settings settings) {
          int keys = settings.modeOr(4096);
          int longest = settings.maxMessageSizeOr(256);
          return new Shape(Kind.BOARD, (long) keys * longest, longest, settings.seatsOr(128), keys);
        }

        @Override
        public BoardLayout layout(Shape shape) {
          return new BoardLayout(shape);
        }

        @Override
        public String describeMode(int mode) {
          return "maxKeys(" + mode + ")";
        }
      };

  final int maxKeys;
  final int cellCount;
  final int clockOffset;
  final int watermarkOffset;
  final int usedOffset;

  private final Shape shape;
  private final int stampsOffset;
  private final int cellsOffset;
  private final int slotsOffset;
  private final int copyLength;
  private final int slotLength;

  private BoardLayout(Shape shape) {
    Settings.requireRange("maxKeys", shape.mode(), 1, MAX_KEYS);
    Settings.requireRange("maxMessageSize", shape.maxMessageSize(), 1, Channel.MAX_MESSAGE_SIZE);
    this.shape = shape;
    maxKeys = shape.mode();
    copyLength = VALUE_OFFSET + BitUtil.align(shape.maxMessageSize(), Long.BYTES);
    slotLength = BitUtil.align(Long.BYTES + 2 * copyLength, SLOT_ALIGNMENT);
    long slotsLength = (long) maxKeys * slotLength;
    if (slotsLength > Channel.MAX_CAPACITY) {
      throw new IllegalArgumentException(
          "%d keys with values of %d bytes need %d bytes, and a board holds at most %d. Lower maxKeys or maxMessageSize."
              .formatted(maxKeys, shape.maxMessageSize(), slotsLength, Channel.MAX_CAPACITY));
    }
    cellCount = BitUtil.findNextPositivePowerOfTwo(2 * maxKeys);
    clockOffset = shape.bodyOffset();
    watermarkOffset = clockOffset + Long.BYTES;
    usedOffset = clockOffset + WORD_SPACING;
    stampsOffset = usedOffset + WORD_SPACING;
    cellsOffset = BitUtil.align(stampOffset(maxKeys - 1) + Long.BYTES, WORD_SPACING);
    slotsOffset = BitUtil.align(cellsOffset + cellCount * Long.BYTES, WORD_SPACING);
  }

  /** Returns the offset of the stamp of the group that a slot is in. */
  int stampOffset(int slot) {
    return stampsOffset + slot / GROUP_SLOTS * Long.BYTES;
  }

  /** Returns the offset of a cell, wrapping round at the end of the index. */
  int cellOffset(int cell) {
    return cellsOffset + (cell & (cellCount - 1)) * Long.BYTES;
  }

  int stateOffset(int slot) {
    return slotsOffset + slot * slotLength;
  }

  int copyOffset(int slot, long version) {
    return stateOffset(slot) + Long.BYTES + (int) (version & 1) * copyLength;
  }

  /** Returns the cell at which the search for a key starts. The mixing is SplitMix64's. */
  int homeOf(long key) {
    long mixed = (key ^ (key >>> 30)) * 0xbf58476d1ce4e5b9L;
    mixed = (mixed ^ (mixed >>> 27)) * 0x94d049bb133111ebL;
    return (int) (mixed ^ (mixed >>> 31)) & (cellCount - 1);
  }

  /** Acquire "clock": pairs with the releases in WritingEnd.change. */
  long clock(Memory memory) {
    return memory.getLongAcquire(clockOffset);
  }

  /** Acquire "watermark": pairs with the release in WritingEnd.advanceWatermark. */
  long watermark(Memory memory) {
    return memory.getLongAcquire(watermarkOffset);
  }

  @Override
  public Shape shape() {
    return shape;
  }

  @Override
  public int fileLength() {
    return stateOffset(maxKeys);
  }

  /** Counts changes as messages sent. */
  @Override
  public Measurement measure(Segment segment) {
    Slots slots = new Slots(segment, this, segment::damaged);
    return new Measurement(clock(segment.memory()) >>> 1, 0, Map.of(), Set.of())
        .withKeys(slots.keys().count());
  }
}
