package io.ringpipe.pipe;

import io.ringpipe.internal.frame.FrameWalk;
import io.ringpipe.internal.kind.Measurement;
import io.ringpipe.internal.seat.Segment;
import java.util.Map;
import java.util.Set;

/** Measures a pipe for the inspector, which holds no seat, while both ends may be running. */
final class PipeStatus {
  private PipeStatus() {}

  static Measurement measure(Segment segment, PipeLayout layout) {
    // The writer's side first: what is consumed meanwhile then lowers the depth, where the other
    // order would count everything that passed through as waiting.
    PipeTail tail = PipeTail.of(segment, layout);
    long position = layout.readPosition(segment);
    long readChunk = position / layout.chunks.length();
    // Only a chunk that the reader has left can have been reused under the walk.
    if (tail.stop() == FrameWalk.Stop.NONSENSE && readChunk <= tail.lastChunk()) {
      throw tail.impossibleFrame(segment);
    }
    long consumed = consumed(segment, layout, position);
    // Reuse cuts a walk short, but then the reader is past all that it would have counted.
    long sent = Math.max(tail.walk().messages(), consumed);
    long depth = readChunk > tail.lastChunk() ? 0 : sent - consumed;
    boolean full = depth > 0 && tail.lastChunk() - readChunk >= layout.chunks.count() - 1;
    return new Measurement(
        sent,
        depth,
        Map.of(PipeLayout.READER_SEAT, depth),
        full ? Set.of(PipeLayout.READER_SEAT) : Set.of());
  }

  /** Counts the messages before a read position, or before a later one if the reader moves on. */
  private static long consumed(Segment segment, PipeLayout layout, long position) {
    int chunkLength = layout.chunks.length();
    long number = position / chunkLength;
    int chunkOffset = layout.offsetOf(segment, number);
    FrameWalk walk = new FrameWalk(segment.memory(), layout.chunks);
    FrameWalk.Stop stop =
        walk.walk(
            number, chunkOffset, chunkOffset + (int) (position % chunkLength), Long.MAX_VALUE);
    long numberNow = layout.readPosition(segment) / chunkLength;
    if (numberNow != number) {
      // The walk may have been of a reused chunk. The start of the reader's new one will do.
      return segment.memory().getLongAcquire(layout.offsetOf(segment, numberNow));
    }
    if (stop != FrameWalk.Stop.TARGET) {
      throw segment.damaged("its frames do not lead to its read position, " + position);
    }
    return walk.messages();
  }
}
