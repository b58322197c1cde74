package io.ringpipe.broadcast;

import io.ringpipe.MessageHandler;
import io.ringpipe.internal.frame.Chunks;
import io.ringpipe.internal.frame.FrameCursor;
import io.ringpipe.internal.memory.Memory;
import io.ringpipe.internal.seat.Seats;
import io.ringpipe.internal.seat.Segment;
import io.ringpipe.internal.wait.Doorbell;
import org.agrona.DirectBuffer;

/** A subscriber's place in the broadcast. Sequence numbers are counted here, not kept in frames. */
final class Subscription {
  private final Memory memory;
  private final BroadcastLayout layout;
  private final FrameCursor cursor;
  private final int expectedOffset;
  private final long first;

  /** The sequence number of the message at the cursor. */
  private long expected;

  private long sequence;
  private long threwAt;

  Subscription(Segment segment, BroadcastLayout layout, Joiner.Place place) {
    this.layout = layout;
    memory = segment.memory();
    cursor = new FrameCursor(segment, layout.chunks, layout::offsetOf);
    expectedOffset = Seats.fastWordOffset(segment.seats().own());
    first = place.sequence();
    expected = first;
    cursor.moveTo(place.chunkNumber(), layout.offsetOf(place.chunkNumber()), place.frameOffset());
    recordProgress();
    // For a publisher that waits for subscribers.
    Doorbell.ringForSpace(memory);
  }

  FrameCursor cursor() {
    return cursor;
  }

  /** Moves to the start of a chunk, whose first message has this sequence number. */
  void enterChunk(long number, long firstSequence) {
    int chunkOffset = layout.offsetOf(number);
    cursor.moveTo(number, chunkOffset, chunkOffset + Chunks.FRAMES_OFFSET);
    expected = firstSequence;
  }

  void followLink() {
    enterChunk(cursor.chunkNumber() + 1, expected);
  }

  /** Hands the message that the cursor has accepted to a handler. */
  void handle(MessageHandler handler, DirectBuffer buffer, int offset, int length) {
    sequence = expected;
    try {
      handler.onMessage(buffer, offset, length);
    } catch (Throwable e) {
      threwAt = sequence;
      throw e;
    }
  }

  void pass() {
    cursor.passMessage();
    countPassed();
  }

  /** Counts a message that the cursor has passed, and returns the next one's sequence number. */
  long countPassed() {
    return ++expected;
  }

  void recordProgress() {
    // Release "expected": pairs with the acquires that count subscribers and measure their lag.
    memory.putLongRelease(expectedOffset, expected);
  }

  long expected() {
    return expected;
  }

  /** Returns the sequence number of the message that was handled last. */
  long sequence() {
    return sequence;
  }

  boolean isRedelivery() {
    return threwAt != 0 && sequence == threwAt;
  }

  boolean hasReceived() {
    return expected != first;
  }
}
