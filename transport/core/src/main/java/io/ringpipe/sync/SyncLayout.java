package io.ringpipe.sync;

import io.ringpipe.Channel;
import io.ringpipe.internal.file.Format;
import io.ringpipe.internal.file.Kind;
import io.ringpipe.internal.file.Settings;
import io.ringpipe.internal.file.Shape;
import io.ringpipe.internal.kind.KindLayout;
import io.ringpipe.internal.kind.Measurement;
import io.ringpipe.internal.seat.Seats;
import io.ringpipe.internal.seat.Segment;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/**
 * The body of a mutex's, spin lock's or counter's file.
 *
 * <pre>
 *   0  a lock's owner: the id of its end, or 0. A counter's value
 *   8  dirty: 1 from an owner's entry until it unlocks with the region consistent
 * 128  a mutex's doorbell (32 bits)
 * 256  a mutex's conditions: one doorbell (32 bits) every 128 bytes
 *      a lock's region
 * </pre>
 *
 * The header's capacity is the length of the region, and its mode the number of conditions.
 */
final class SyncLayout implements KindLayout {
  static final int MAX_CONDITIONS = 1024;
  static final Format<SyncLayout> MUTEX = new SyncFormat(Kind.MUTEX, 4096, 16);
  static final Format<SyncLayout> SPIN_LOCK = new SyncFormat(Kind.SPIN_LOCK, 4096, 0);
  static final Format<SyncLayout> COUNTER = new SyncFormat(Kind.COUNTER, 0, 0);

  private static final int DEFAULT_SEATS = 64;

  /** A kind whose default is 0 has no such part at all. */
  private record SyncFormat(Kind kind, int defaultCapacity, int defaultConditions)
      implements Format<SyncLayout> {
    @Override
    public Shape shapeFor(Settings settings) {
      return new Shape(
          kind,
          settings.capacityOr(defaultCapacity),
          0,
          settings.seatsOr(DEFAULT_SEATS),
          settings.modeOr(defaultConditions));
    }

    @Override
    public SyncLayout layout(Shape shape) {
      requirePart("capacity", shape.capacity(), defaultCapacity > 0, Channel.MAX_CAPACITY);
      requirePart("conditions", shape.mode(), defaultConditions > 0, MAX_CONDITIONS);
      return new SyncLayout(shape);
    }

    private static void requirePart(String setting, long value, boolean present, long highest) {
      Settings.requireRange(setting, value, present ? 1 : 0, present ? highest : 0);
    }

    @Override
    public String describeMode(int mode) {
      return "\"" + mode + " conditions\"";
    }
  }

  final int wordOffset;
  final int dirtyOffset;
  final int doorbellOffset;
  final int regionOffset;

  private final Shape shape;

  private SyncLayout(Shape shape) {
    this.shape = shape;
    wordOffset = shape.bodyOffset();
    dirtyOffset = wordOffset + Long.BYTES;
    doorbellOffset = wordOffset + WORD_SPACING;
    regionOffset = conditionOffset(conditions());
  }

  int conditions() {
    return shape.mode();
  }

  int conditionOffset(int number) {
    return doorbellOffset + (1 + number) * WORD_SPACING;
  }

  int regionLength() {
    return (int) shape.capacity();
  }

  @Override
  public Shape shape() {
    return shape;
  }

  @Override
  public int fileLength() {
    return regionOffset + regionLength();
  }

  @Override
  public Measurement measure(Segment segment) {
    return shape.kind() == Kind.COUNTER
        ? new Measurement(0, 0, Map.of(), Set.of())
            .withValue(segment.memory().getLongAcquire(wordOffset))
        : new Measurement(0, 0, Map.of(), owner(segment));
  }

  @Override
  public Optional<String> otherContents(Measurement measured) {
    return regionLength() > 0
        ? Optional.of("a region, which may hold data")
        : KindLayout.super.otherContents(measured);
  }

  private Set<Integer> owner(Segment segment) {
    long id = segment.memory().getLongAcquire(wordOffset);
    Seats seats = segment.seats();
    for (int seat = 0; id != 0 && seat < seats.used(); seat++) {
      if (seats.idAt(seat) == id) {
        return Set.of(seat);
      }
    }
    return Set.of();
  }
}
