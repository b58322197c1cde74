package io.ringpipe.broadcast;

import io.ringpipe.segment.Chunks;
import io.ringpipe.segment.Frame;
import io.ringpipe.segment.FrameSender;
import io.ringpipe.segment.FrameWalk;
import io.ringpipe.segment.Role;
import io.ringpipe.segment.Seats;
import io.ringpipe.segment.Segment;
import io.ringpipe.segment.Settings;
import java.util.concurrent.TimeUnit;

/**
 * Appends frames to a circle of chunks. All dealings with subscribers happen once per chunk, so a
 * message costs the same whatever their number.
 */
final class PublishingEnd extends FrameSender implements Publisher {
  private final BroadcastLayout layout;

  PublishingEnd(Segment segment, BroadcastLayout layout) {
    super(segment, layout.chunks);
    this.layout = layout;
    long number = layout.current(memory);
    FrameWalk walk = new FrameWalk(memory, chunks);
    FrameWalk.Stop stop = walk.walk(number, layout.offsetOf(number));
    if (stop == FrameWalk.Stop.LINK) {
      // The predecessor died between its link and its store of the current chunk.
      number++;
      stop = walk.walk(number, layout.offsetOf(number));
    }
    long announced = layout.announced(memory);
    if (stop != FrameWalk.Stop.END
        || number < 0
        || (announced != number && announced != number + 1)) {
      throw segment.damaged(
          "its frames stop at offset "
              + walk.offset()
              + " of chunk "
              + number
              + " ("
              + stop
              + ") with chunk "
              + announced
              + " announced, where a clean end in the announced chunk or the one before was expected");
    }
    messages = walk.messages();
    enterChunk(number, walk.offset());
  }

  @Override
  protected boolean nextChunk() {
    long number = chunkNumber + 1;
    // Announcing costs lossy subscribers the chunk, so not while it plainly cannot be written.
    if (isHeldBack(number)) {
      return false;
    }
    // Release "announced": pairs with the acquire in BroadcastLayout.announced. The fence pairs
    // with a joiner's, so that one sees the other, and keeps the overwrite behind the announcement.
    memory.putLongRelease(layout.announcedOffset, number);
    memory.fullFence();
    if (isHeldBack(number)) {
      return false;
    }
    int offset = layout.offsetOf(number);
    prepareChunk(number, offset);
    // Release "frame": pairs with the acquire of each header by subscribers and by FrameWalk.
    memory.putLongRelease(cursor, tag | Frame.LINK);
    enterChunk(number, offset + Chunks.FRAMES_OFFSET);
    dataDoorbell.ring();
    return true;
  }

  private void enterChunk(long number, int frameOffset) {
    moveTo(number, layout.offsetOf(number), frameOffset);
    // Release "current": pairs with the acquire in BroadcastLayout.current.
    memory.putLongRelease(layout.currentOffset, number);
  }

  private boolean isHeldBack(long newChunk) {
    for (int seat = BroadcastLayout.FIRST_SUBSCRIBER_SEAT, used = seats.used();
        seat < used;
        seat++) {
      // One that closed is asked about at once; one that died waits for the patrol.
      if (layout.holdsBack(segment, seat, newChunk)
          && (!seats.isLeaving(seat) || seats.isAttached(seat))) {
        return true;
      }
    }
    return false;
  }

  @Override
  protected void repair() {
    for (int seat = BroadcastLayout.FIRST_SUBSCRIBER_SEAT, used = seats.used();
        seat < used;
        seat++) {
      if (layout.holdsBack(segment, seat, chunkNumber + 1)) {
        // Finding it dead marks the seat, which is all the repair there is.
        seats.isAttached(seat);
      }
    }
  }

  @Override
  public long lastSequence() {
    return messages;
  }

  @Override
  public boolean awaitSubscribers(int count, long timeout, TimeUnit unit)
      throws InterruptedException {
    Settings.requireRange("count", count, 0, segment.shape().seats() - 1);
    waiter.begin(unit.toNanos(timeout));
    while (joinedSubscribers() < count) {
      patrolIfDue();
      if (!pause()) {
        return false;
      }
    }
    return true;
  }

  private int joinedSubscribers() {
    lifecycle.requireOpen();
    int joined = 0;
    for (int seat = BroadcastLayout.FIRST_SUBSCRIBER_SEAT, used = seats.used();
        seat < used;
        seat++) {
      // Acquire "expected": pairs with the release in SubscribingEnd.endPoll.
      if (seats.isHeldBy(seat, Role.SUBSCRIBER)
          && memory.getLongAcquire(Seats.fastWordOffset(seat)) != 0
          && seats.isAttached(seat)) {
        joined++;
      }
    }
    return joined;
  }
}
