package io.ringpipe.broadcast;

import io.ringpipe.MessageHandler;
import io.ringpipe.internal.end.PollLoop;
import io.ringpipe.internal.file.EventCounter;
import io.ringpipe.internal.frame.Frame;
import io.ringpipe.internal.frame.FrameCursor;
import io.ringpipe.internal.memory.Memory;
import io.ringpipe.internal.seat.Segment;
import org.agrona.BitUtil;
import org.agrona.BufferUtil;
import org.agrona.concurrent.UnsafeBuffer;

/**
 * Holds nothing. It copies each message, and trusts the copy only if no overwrite was announced.
 */
final class LossySubscriber implements SubscribingEnd {
  /** Bounds the work of one poll against a publisher that laps it again and again. */
  private static final int MAX_STEPS_PER_MESSAGE = 8;

  private static final int FIRST_COPY_CAPACITY = 64 * 1024;

  private final Segment segment;
  private final Memory memory;
  private final PollLoop pollLoop;
  private final Subscription subscription;
  private final FrameCursor cursor;
  private final BroadcastLayout layout;

  private UnsafeBuffer copy;
  private long lostSinceLastMessage;
  private long lostBefore;

  LossySubscriber(Segment segment, BroadcastLayout layout, Joiner.Place place) {
    this.segment = segment;
    memory = segment.memory();
    pollLoop = new PollLoop(segment, this);
    subscription = new Subscription(segment, layout, place);
    cursor = subscription.cursor();
    this.layout = layout;
    copy = allocate(FIRST_COPY_CAPACITY);
  }

  private UnsafeBuffer allocate(int wanted) {
    return new UnsafeBuffer(
        BufferUtil.allocateDirectAligned(Math.min(wanted, maxMessageSize()), Long.BYTES));
  }

  @Override
  public PollLoop pollLoop() {
    return pollLoop;
  }

  @Override
  public Subscription subscription() {
    return subscription;
  }

  @Override
  public boolean isReady() {
    return cursor.isCommitted(cursor.peek()) || !layout.wasIntact(memory, cursor.chunkNumber());
  }

  @Override
  public boolean handleNext(MessageHandler handler, int wanted) {
    boolean lappedBefore = false;
    for (int step = 0; step < MAX_STEPS_PER_MESSAGE; step++) {
      long word = cursor.peek();
      boolean committed = cursor.isCommitted(word);
      if (committed && cursor.isMessage(word)) {
        copyPayload(Frame.length(word));
      }
      if (!layout.wasIntact(memory, cursor.chunkNumber())) {
        skipTo(lappedBefore ? layout.current(memory) : layout.oldestAt(layout.announced(memory)));
        lappedBefore = true;
      } else if (!committed) {
        return false;
      } else if (cursor.isLink(word)) {
        subscription.followLink();
      } else {
        lostBefore = lostSinceLastMessage;
        cursor.accept(word);
        subscription.handle(handler, copy, 0, cursor.length());
        return true;
      }
    }
    return false;
  }

  private void copyPayload(int length) {
    if (length > copy.capacity()) {
      copy = allocate(BitUtil.findNextPositivePowerOfTwo(length));
    }
    memory.copyOut(cursor.payloadOffset(), null, copy.addressOffset(), length);
  }

  private void skipTo(long number) {
    long firstSequence = memory.getLongAcquire(layout.offsetOf(number)) + 1;
    if (!layout.wasIntact(memory, number)) {
      return;
    }
    if (firstSequence < subscription.expected()) {
      throw segment.damaged(
          "chunk "
              + number
              + " starts at message "
              + firstSequence
              + ", where at least "
              + subscription.expected()
              + " was expected");
    }
    EventCounter.LOST_MESSAGES.add(memory, firstSequence - subscription.expected());
    lostSinceLastMessage += firstSequence - subscription.expected();
    subscription.enterChunk(number, firstSequence);
  }

  @Override
  public void pass() {
    subscription.pass();
    lostSinceLastMessage = 0;
  }

  @Override
  public void consume() {
    // It holds nothing that it could give back.
  }

  @Override
  public long lostBefore() {
    return lostBefore;
  }
}
