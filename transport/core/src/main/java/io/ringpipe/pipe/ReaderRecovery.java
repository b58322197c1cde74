package io.ringpipe.pipe;

import io.ringpipe.internal.frame.Chunks;
import io.ringpipe.internal.frame.FrameCursor;
import io.ringpipe.internal.frame.FrameWalk;
import io.ringpipe.internal.seat.Segment;

/**
 * Where a new reader resumes, found from the file alone. Its predecessor's position needs no
 * repair, since it is stored only between batches.
 *
 * @param position the first frame that is not consumed
 * @param redeliveredBefore messages that start before this position come again, flagged
 * @param messagesBefore how many messages the pipe had before {@code position}
 * @param betweenStreams whether no message lies between the last mark and {@code position}
 */
record ReaderRecovery(
    long position, long redeliveredBefore, long messagesBefore, boolean betweenStreams) {

  static ReaderRecovery run(Segment segment, PipeLayout layout, StreamNotes notes) {
    long position = layout.readPosition(segment);
    long number = position / layout.chunks.length();
    int chunkOffset = layout.offsetOf(segment, number);
    int frameOffset = chunkOffset + (int) (position % layout.chunks.length());

    FrameWalk consumed = new FrameWalk(segment.memory(), layout.chunks);
    consumed.walk(number, chunkOffset, frameOffset, Long.MAX_VALUE);
    boolean betweenStreams =
        consumed.offset() == frameOffset && notes.isBetweenStreams(number, consumed);

    FrameCursor cursor = layout.newCursor(segment);
    cursor.moveTo(number, chunkOffset, frameOffset);
    return new ReaderRecovery(
        position, flagWholeBatches(segment, layout, cursor), consumed.messages(), betweenStreams);
  }

  /** Extends what was in flight to the end of its last batch, and returns the new bound. */
  private static long flagWholeBatches(Segment segment, PipeLayout layout, FrameCursor cursor) {
    // Acquire "in flight": pairs with the predecessor's releases, in ReadingEnd and below.
    long recorded = segment.memory().getLongAcquire(layout.inFlightOffset);
    long inFlight = recorded;
    long lastChunk = cursor.chunkNumber() + layout.chunks.count() - 1;
    boolean inBatch = false;
    while (inBatch || cursor.position() < recorded) {
      long word = cursor.peek();
      if (cursor.isLink(word) && cursor.chunkNumber() < lastChunk) {
        int chunkOffset = layout.offsetOf(segment, cursor.chunkNumber() + 1);
        cursor.moveTo(cursor.chunkNumber() + 1, chunkOffset, chunkOffset + Chunks.FRAMES_OFFSET);
      } else if (cursor.isMark(word)) {
        cursor.passMark();
      } else if (cursor.isCommitted(word) && cursor.isMessage(word)) {
        cursor.accept(word);
        inFlight = Math.max(inFlight, cursor.position() + 1);
        inBatch = cursor.hasMoreParts();
        cursor.passMessage();
      } else {
        break; // The file is damaged. The poll that gets here reports it, after the good messages.
      }
    }
    if (inFlight != recorded) {
      // Release "in flight": pairs with a successor's acquire above.
      segment.memory().putLongRelease(layout.inFlightOffset, inFlight);
    }
    return inFlight;
  }
}
