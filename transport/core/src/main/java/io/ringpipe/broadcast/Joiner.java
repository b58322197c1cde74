package io.ringpipe.broadcast;

import io.ringpipe.internal.frame.FrameWalk;
import io.ringpipe.internal.memory.Memory;
import io.ringpipe.internal.seat.Seats;
import io.ringpipe.internal.seat.Segment;

/** Finds a new subscriber its first frame, while the publisher goes on overwriting. */
final class Joiner {
  /** The starts that are no sequence number. */
  static final long NEXT = 0;

  static final long OLDEST = -1;

  /** Where a subscriber starts, and the sequence number of the message that it finds there. */
  record Place(long chunkNumber, int frameOffset, long sequence) {}

  private final Segment segment;
  private final Memory memory;
  private final BroadcastLayout layout;
  private final boolean holds;

  Joiner(Segment segment, BroadcastLayout layout, boolean holds) {
    this.segment = segment;
    this.layout = layout;
    this.holds = holds;
    memory = segment.memory();
  }

  Place find(long start) {
    FrameWalk walk = new FrameWalk(memory, layout.chunks);
    for (int attempt = 0; ; attempt++) {
      long announced = layout.announced(memory);
      long number = chooseChunk(start, layout.oldestAt(announced), attempt);
      if (holds) {
        // Release "hold": pairs with the acquire in BroadcastLayout.holdsBack. The fence pairs with
        // the publisher's: either its scan sees this hold, or the check below sees its
        // announcement.
        memory.putLongRelease(Seats.slowWordOffset(segment.seats().own()), number + 1);
        memory.fullFence();
      }
      long messagesToPass = start == NEXT ? Long.MAX_VALUE : start == OLDEST ? 0 : start - 1;
      FrameWalk.Stop stop =
          walk.walk(number, layout.offsetOf(number), Integer.MAX_VALUE, messagesToPass);
      if (layout.wasIntact(memory, number)) {
        return placeAfter(walk, stop, number, start);
      }
      if (layout.announced(memory) == announced) {
        throw segment.damaged(
            "its current chunk is " + number + ", though chunk " + announced + " is announced");
      }
    }
  }

  private long chooseChunk(long start, long oldest, int attempt) {
    long current = layout.current(memory);
    if (current < 0 || current > layout.announced(memory)) {
      throw segment.damaged(
          "its current chunk is "
              + current
              + ", where at most "
              + layout.announced(memory)
              + " was expected");
    }
    if (start == OLDEST) {
      // Each failure shows that the publisher outruns a start this close to its overwriting.
      return Math.min(current, oldest + attempt);
    }
    long number = current;
    while (start != NEXT
        && number > oldest
        && current - number < layout.chunks.count() - 1
        && memory.getLongAcquire(layout.offsetOf(number)) >= start) {
      number--;
    }
    return number;
  }

  private Place placeAfter(FrameWalk walk, FrameWalk.Stop stop, long number, long start) {
    if (stop == FrameWalk.Stop.NONSENSE) {
      throw segment.damaged(
          "the frame at offset " + walk.offset() + " has an impossible length or header");
    }
    long sequence = walk.messages() + 1;
    if (start > 0 && sequence != start) {
      throw new SequenceUnavailableException(
          segment.path()
              + " cannot start a subscriber at message "
              + start
              + ": "
              + (sequence > start
                  ? "it is overwritten, and the oldest retained is "
                      + sequence
                      + ". Start later, or raise the capacity."
                  : "the next to be published is " + sequence + ". Start there or earlier."));
    }
    return new Place(number, walk.offset(), sequence);
  }
}
