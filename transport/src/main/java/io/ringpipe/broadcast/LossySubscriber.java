package io.ringpipe.broadcast;

import io.ringpipe.segment.Frame;
import io.ringpipe.segment.Segment;
import io.ringpipe.segment.Tally;
import org.agrona.BitUtil;
import org.agrona.BufferUtil;
import org.agrona.concurrent.UnsafeBuffer;

/**
 * Holds nothing. It copies each message, and trusts the copy only if no overwrite was announced.
 */
final class LossySubscriber extends SubscribingEnd {
  /** Bounds the work of one poll against a publisher that laps it again and again. */
  private static final int MAX_STEPS_PER_MESSAGE = 8;

  private static final int FIRST_COPY_CAPACITY = 64 * 1024;

  private UnsafeBuffer copy;
  private long lostSinceLastMessage;
  private long lostBefore;

  LossySubscriber(Segment segment, BroadcastLayout layout, Joiner.Place place) {
    super(segment, layout, place);
    copy = allocate(FIRST_COPY_CAPACITY);
    messageBuffer = copy;
  }

  private UnsafeBuffer allocate(int wanted) {
    return new UnsafeBuffer(
        BufferUtil.allocateDirectAligned(Math.min(wanted, maxMessageSize), Long.BYTES));
  }

  @Override
  protected boolean isReady() {
    return Frame.bears(wordAtCursor(), tag) || !layout.wasIntact(memory, chunkNumber);
  }

  @Override
  protected boolean take(int wanted) {
    boolean lappedBefore = false;
    for (int step = 0; step < MAX_STEPS_PER_MESSAGE; step++) {
      long word = wordAtCursor();
      boolean committed = Frame.bears(word, tag);
      if (committed && !Frame.isControl(word) && chunks.fits(word, cursor, limit)) {
        copyPayload(Frame.length(word));
      }
      if (!layout.wasIntact(memory, chunkNumber)) {
        skipTo(lappedBefore ? layout.current(memory) : layout.oldestAt(layout.announced(memory)));
        lappedBefore = true;
      } else if (!committed) {
        return false;
      } else if (word == (tag | Frame.LINK)) {
        enterChunk(chunkNumber + 1);
      } else {
        takeMessage(word);
        messageOffset = 0;
        lostBefore = lostSinceLastMessage;
        return true;
      }
    }
    return false;
  }

  private void copyPayload(int length) {
    if (length > copy.capacity()) {
      copy = allocate(BitUtil.findNextPositivePowerOfTwo(length));
      messageBuffer = copy;
    }
    memory.copyOut(cursor + Frame.HEADER_LENGTH, null, copy.addressOffset(), length);
  }

  private void skipTo(long number) {
    long firstSequence = memory.getLongAcquire(layout.offsetOf(number)) + 1;
    if (!layout.wasIntact(memory, number)) {
      return;
    }
    if (firstSequence < expected) {
      throw damaged(
          "chunk "
              + number
              + " starts at message "
              + firstSequence
              + ", where at least "
              + expected
              + " was expected");
    }
    Tally.LOST_MESSAGES.add(memory, firstSequence - expected);
    lostSinceLastMessage += firstSequence - expected;
    expected = firstSequence;
    enterChunk(number);
  }

  @Override
  protected void pass() {
    super.pass();
    lostSinceLastMessage = 0;
  }

  @Override
  protected void consume() {
    // It holds nothing that it could give back.
  }

  @Override
  public long lostBefore() {
    return lostBefore;
  }
}
