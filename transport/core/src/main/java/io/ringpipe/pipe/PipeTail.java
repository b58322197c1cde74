package io.ringpipe.pipe;

import io.ringpipe.RingpipeException;
import io.ringpipe.internal.frame.Chunks;
import io.ringpipe.internal.frame.FrameWalk;
import io.ringpipe.internal.seat.Segment;

/**
 * Where a pipe's flushed frames end, found from the file alone.
 *
 * @param readChunk the number of the chunk that the reader is in
 * @param lastChunk the number of the chunk in which the flushed frames end
 * @param walk the walk of that chunk, stopped at their end unless {@code stop} says otherwise
 */
record PipeTail(long readChunk, long lastChunk, FrameWalk walk, FrameWalk.Stop stop) {
  static PipeTail of(Segment segment, PipeLayout layout) {
    Chunks chunks = layout.chunks;
    long readChunk = layout.readPosition(segment) / chunks.length();
    // Acquire "write chunk": pairs with the release in WritingEnd.flushCompletedFrames.
    long number = Math.max(readChunk, segment.memory().getLongAcquire(layout.writeChunkOffset));
    FrameWalk walk = new FrameWalk(segment.memory(), chunks);
    FrameWalk.Stop stop = walk.walk(number, layout.offsetOf(segment, number));
    for (int links = 1; stop == FrameWalk.Stop.LINK && links < chunks.count(); links++) {
      number++;
      stop = walk.walk(number, layout.offsetOf(segment, number));
    }
    return new PipeTail(readChunk, number, walk, stop);
  }

  RingpipeException impossibleFrame(Segment segment) {
    return segment.damaged(
        "the frame at offset " + walk.offset() + " has an impossible length or header");
  }
}
