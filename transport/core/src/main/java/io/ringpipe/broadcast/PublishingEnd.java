package io.ringpipe.broadcast;

import io.ringpipe.internal.end.SendPath;
import io.ringpipe.internal.end.SendingEnd;
import io.ringpipe.internal.file.Failures;
import io.ringpipe.internal.file.Settings;
import io.ringpipe.internal.frame.FrameAppender;
import io.ringpipe.internal.memory.Memory;
import io.ringpipe.internal.seat.Role;
import io.ringpipe.internal.seat.Seats;
import io.ringpipe.internal.seat.Segment;
import io.ringpipe.internal.wait.Doorbell;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * Appends frames to a circle of chunks. All dealings with subscribers happen once per chunk, so a
 * message costs the same whatever their number.
 */
final class PublishingEnd implements Publisher, SendingEnd {
  private final Segment segment;
  private final Memory memory;
  private final Seats seats;
  private final BroadcastLayout layout;
  private final SendPath sendPath;
  private final FrameAppender appender;

  PublishingEnd(Segment segment, BroadcastLayout layout) {
    this.segment = segment;
    memory = segment.memory();
    seats = segment.seats();
    sendPath = new SendPath(segment, this);
    this.layout = layout;
    appender = BroadcastRecovery.resume(segment, layout);
    recordCurrentChunk();
    segment.file().prefault(0, layout.fileLength());
  }

  @Override
  public SendPath sendPath() {
    return sendPath;
  }

  @Override
  public boolean trySend(byte @Nullable [] array, long source, int length) {
    SendPath path = sendPath;
    path.beginStores();
    try {
      if (!appender.tryAppend(path.type(), array, source, length)) {
        return path.trySendBySteps(array, source, length);
      }
      path.requireStoresLanded();
      return true;
    } finally {
      path.endStores();
    }
  }

  @Override
  public int reserve(int length) {
    return appender.hasRoomFor(length) || nextChunk() ? appender.payloadOffset() : FULL;
  }

  @Override
  public void publish(int type, int length) {
    appender.commit(type, length);
  }

  @Override
  public void abandon() {
    // Nothing was committed, and the next frame takes the same place.
  }

  @Override
  public void requireRoomCanCome() {
    for (int seat = BroadcastLayout.FIRST_SUBSCRIBER_SEAT; seat < seats.used(); seat++) {
      long holder = seats.idAt(seat);
      if (layout.holdsBack(segment, seat, appender.chunkNumber() + 1)
          && segment.isThreadInsideEnd(id -> id == holder)) {
        throw Failures.waitsForItself(path(), "subscriber");
      }
    }
  }

  @Override
  public long progress() {
    return appender.messages();
  }

  /** Moves on to the next chunk, unless a subscriber still holds its place. */
  private boolean nextChunk() {
    long number = appender.chunkNumber() + 1;
    // Lossy subscribers lose a chunk once it is announced, so do not announce one that is still
    // held.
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
    int linkOffset = appender.offset();
    // Release "frame": pairs with the acquire of each header in FrameCursor.peek and FrameWalk.
    memory.putLongRelease(linkOffset, appender.enterNextChunk(layout.offsetOf(number)));
    recordCurrentChunk();
    Doorbell.ringForData(memory);
    return true;
  }

  private void recordCurrentChunk() {
    // Release "current": pairs with the acquire in BroadcastLayout.current.
    memory.putLongRelease(layout.currentOffset, appender.chunkNumber());
  }

  private boolean isHeldBack(long newChunk) {
    for (int seat = BroadcastLayout.FIRST_SUBSCRIBER_SEAT, used = seats.used();
        seat < used;
        seat++) {
      // Ask the kernel at once about a subscriber that closed. A dead one is found at the next
      // check.
      if (layout.holdsBack(segment, seat, newChunk)
          && (!seats.isLeaving(seat) || seats.isAttached(seat))) {
        return true;
      }
    }
    return false;
  }

  @Override
  public void repair() {
    for (int seat = BroadcastLayout.FIRST_SUBSCRIBER_SEAT, used = seats.used();
        seat < used;
        seat++) {
      if (layout.holdsBack(segment, seat, appender.chunkNumber() + 1)) {
        // Finding it dead marks the seat, which is all the repair there is.
        seats.isAttached(seat);
      }
    }
  }

  @Override
  public long lastSequence() {
    return appender.messages();
  }

  @Override
  public boolean awaitSubscribers(int count, long timeout, TimeUnit unit)
      throws InterruptedException {
    Settings.requireRange("count", count, 0, segment.shape().seats() - 1);
    sendPath.beginWait(unit.toNanos(timeout));
    while (joinedSubscribers() < count) {
      sendPath.detector().checkIfDue();
      if (!sendPath.pause()) {
        return false;
      }
    }
    return true;
  }

  private int joinedSubscribers() {
    lifecycle().requireOpen();
    int joined = 0;
    for (int seat = BroadcastLayout.FIRST_SUBSCRIBER_SEAT, used = seats.used();
        seat < used;
        seat++) {
      // Acquire "expected": pairs with the release in Subscription.recordProgress.
      if (seats.isHeldBy(seat, Role.SUBSCRIBER)
          && memory.getLongAcquire(Seats.fastWordOffset(seat)) != 0
          && seats.isAttached(seat)) {
        joined++;
      }
    }
    return joined;
  }
}
