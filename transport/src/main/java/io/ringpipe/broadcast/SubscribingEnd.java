package io.ringpipe.broadcast;

import io.ringpipe.segment.Chunks;
import io.ringpipe.segment.Frame;
import io.ringpipe.segment.FrameReceiver;
import io.ringpipe.segment.Seats;
import io.ringpipe.segment.Segment;

/** What both kinds of subscriber share. Sequence numbers are counted here, not stored in frames. */
abstract class SubscribingEnd extends FrameReceiver implements Subscriber {
  final BroadcastLayout layout;

  /** The sequence number of the message at the cursor. */
  long expected;

  private final int expectedOffset;
  private final long first;
  private long sequence;
  private long threwAt;

  SubscribingEnd(Segment segment, BroadcastLayout layout, Joiner.Place place) {
    super(segment, layout.chunks);
    this.layout = layout;
    expectedOffset = Seats.fastWordOffset(seats.own());
    first = place.sequence();
    expected = first;
    moveTo(place.chunkNumber(), layout.offsetOf(place.chunkNumber()), place.frameOffset());
    endPoll();
    // For a publisher that waits for subscribers.
    spaceDoorbell.ring();
  }

  final void enterChunk(long number) {
    int chunkOffset = layout.offsetOf(number);
    moveTo(number, chunkOffset, chunkOffset + Chunks.FRAMES_OFFSET);
  }

  final void takeMessage(long word) {
    if (Frame.isControl(word)) {
      throw impossible(word);
    }
    accept(word);
    sequence = expected;
  }

  @Override
  protected void pass() {
    cursor = Frame.next(cursor, header);
    expected++;
  }

  @Override
  protected final void leave() {
    // Taking a message changes nothing in the file.
  }

  @Override
  protected final void handlerThrew() {
    threwAt = sequence;
  }

  @Override
  protected final void endPoll() {
    // Release "expected": pairs with the acquires that count subscribers and measure their lag.
    memory.putLongRelease(expectedOffset, expected);
  }

  @Override
  public final long sequence() {
    return sequence;
  }

  @Override
  public final boolean redelivered() {
    return threwAt != 0 && sequence == threwAt;
  }

  @Override
  protected final long progress() {
    return expected;
  }

  @Override
  protected final boolean hasReceived() {
    return expected != first;
  }
}
