package io.ringpipe.broadcast;

import io.ringpipe.internal.file.Format;
import io.ringpipe.internal.file.Kind;
import io.ringpipe.internal.file.Settings;
import io.ringpipe.internal.file.Shape;
import io.ringpipe.internal.frame.Chunks;
import io.ringpipe.internal.frame.FrameWalk;
import io.ringpipe.internal.kind.KindLayout;
import io.ringpipe.internal.kind.Measurement;
import io.ringpipe.internal.memory.Memory;
import io.ringpipe.internal.seat.Role;
import io.ringpipe.internal.seat.Seats;
import io.ringpipe.internal.seat.Segment;
import java.lang.invoke.VarHandle;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;

/**
 * The body of a broadcast's file.
 *
 * <pre>
 *   0  announced: the highest chunk number that the publisher may be writing
 *   8  current: the highest that is ready, or one less just after a link
 * 128  chunks; chunk n has index n mod count
 * </pre>
 *
 * Announcing chunk n gives up chunk n - count, for good. In a subscriber's seat the slow word is 1
 * more than the oldest chunk that it holds, or 0 if it holds none. The fast word is the sequence
 * number that it expects next, or 0 while it joins.
 */
final class BroadcastLayout implements KindLayout {
  static final int PUBLISHER_SEAT = 0;
  static final int FIRST_SUBSCRIBER_SEAT = 1;
  static final int LOSSY_ONLY = 1;

  static final Format<BroadcastLayout> FORMAT =
      new Format<>() {
        @Override
        public Kind kind() {
          return Kind.BROADCAST;
        }

        @Override
        public Shape shapeFor(Settings settings) {
          return settings.channelShape(Kind.BROADCAST, 4 << 20, 64 << 10, 128);
        }

        @Override
        public BroadcastLayout layout(Shape shape) {
          return new BroadcastLayout(shape);
        }

        @Override
        public String describeMode(int mode) {
          return "lossyOnly(" + (mode == LOSSY_ONLY) + ")";
        }
      };

  final int announcedOffset;
  final int currentOffset;
  final Chunks chunks;

  private final Shape shape;

  private BroadcastLayout(Shape shape) {
    Settings.requireRange("mode", shape.mode(), 0, LOSSY_ONLY);
    this.shape = shape;
    announcedOffset = shape.bodyOffset();
    currentOffset = announcedOffset + Long.BYTES;
    chunks = new Chunks(shape, announcedOffset + WORD_SPACING);
  }

  int offsetOf(long chunkNumber) {
    return chunks.offset(Math.floorMod(chunkNumber, chunks.count()));
  }

  /** Acquire "announced": pairs with the release in PublishingEnd.nextChunk. */
  long announced(Memory memory) {
    return memory.getLongAcquire(announcedOffset);
  }

  /** Acquire "current": pairs with the release in PublishingEnd.recordCurrentChunk. */
  long current(Memory memory) {
    return memory.getLongAcquire(currentOffset);
  }

  /** Returns the oldest chunk that an announcement leaves intact. */
  long oldestAt(long announced) {
    return Math.max(0, announced - chunks.count() + 1);
  }

  /** Tells whether everything read from a chunk before this call was intact. */
  boolean wasIntact(Memory memory, long chunkNumber) {
    // Pairs with the fence after an announcement: whoever saw an overwrite sees that too.
    VarHandle.acquireFence();
    return announced(memory) - chunkNumber < chunks.count();
  }

  /** Tells whether a seat, not yet known to be gone, holds what a new chunk would overwrite. */
  boolean holdsBack(Segment segment, int seat, long newChunk) {
    if (!segment.seats().isHeldBy(seat, Role.SUBSCRIBER)) {
      return false;
    }
    // Acquire "hold": pairs with the releases in Joiner.find and LosslessSubscriber.consume.
    long hold = segment.memory().getLongAcquire(Seats.slowWordOffset(seat));
    return hold != 0 && hold - 1 < oldestAt(newChunk);
  }

  @Override
  public Shape shape() {
    return shape;
  }

  @Override
  public int fileLength() {
    return chunks.offset(chunks.count());
  }

  @Override
  public Measurement measure(Segment segment) {
    Memory memory = segment.memory();
    Seats seats = segment.seats();
    long current = current(memory);
    long sent = countSent(segment, current);
    long depth = 0;
    Map<Integer, Long> lags = new HashMap<>();
    Set<Integer> blocking = new HashSet<>();
    for (int seat = FIRST_SUBSCRIBER_SEAT; seat < seats.used(); seat++) {
      long expected = memory.getLongAcquire(Seats.fastWordOffset(seat));
      long lag = expected == 0 ? 0 : Math.max(0, sent + 1 - expected);
      lags.put(seat, lag);
      if (seats.isHeldBy(seat, Role.SUBSCRIBER) && seats.isAttached(seat)) {
        depth = Math.max(depth, lag);
        if (holdsBack(segment, seat, current + 1)) {
          blocking.add(seat);
        }
      }
    }
    // A lossy subscriber may lag by more than is left for it.
    long retained = sent - memory.getLongAcquire(offsetOf(oldestAt(announced(memory))));
    return new Measurement(sent, Math.max(0, Math.min(depth, retained)), lags, blocking);
  }

  private long countSent(Segment segment, long current) {
    Memory memory = segment.memory();
    FrameWalk walk = new FrameWalk(memory, chunks);
    FrameWalk.Stop stop = walk.walk(current, offsetOf(current));
    if (!wasIntact(memory, current)) {
      // The publisher lapped the walk. The start of its newest chunk is a later total still.
      return memory.getLongAcquire(offsetOf(current(memory)));
    }
    if (stop == FrameWalk.Stop.NONSENSE) {
      throw segment.damaged(
          "the frame at offset " + walk.offset() + " has an impossible length or header");
    }
    return walk.messages();
  }
}
