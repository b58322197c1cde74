package io.ringpipe.pipe;

import io.ringpipe.segment.Chunks;
import io.ringpipe.segment.FrameWalk;
import io.ringpipe.segment.Reading;
import io.ringpipe.segment.Segment;
import java.util.Map;
import java.util.Set;

/**
 * Finds where a pipe's flushed frames end, from the file alone. A new writer resumes there, so
 * whatever its predecessor left unflushed is simply never reached.
 *
 * @param readChunk the number of the chunk that the reader is in
 * @param lastChunk the number of the chunk in which the flushed frames end
 * @param walk the walk of that chunk, stopped at their end unless {@code stop} says otherwise
 */
record PipeSurvey(long readChunk, long lastChunk, FrameWalk walk, FrameWalk.Stop stop) {
  static PipeSurvey of(Segment segment, PipeLayout layout) {
    Chunks chunks = layout.chunks;
    long readChunk = layout.readPosition(segment) / chunks.length();
    // Acquire "write chunk": pairs with the release in WritingEnd.flush.
    long number = Math.max(readChunk, segment.memory().getLongAcquire(layout.writeChunkOffset));
    FrameWalk walk = new FrameWalk(segment.memory(), chunks);
    FrameWalk.Stop stop = walk.walk(number, layout.offsetOf(segment, number));
    for (int links = 1; stop == FrameWalk.Stop.LINK && links < chunks.count(); links++) {
      number++;
      stop = walk.walk(number, layout.offsetOf(segment, number));
    }
    return new PipeSurvey(readChunk, number, walk, stop);
  }

  /** Surveys a pipe that has no other writer, so that anything odd is damage. */
  static PipeSurvey forWriter(Segment segment, PipeLayout layout) {
    PipeSurvey survey = of(segment, layout);
    if (survey.stop != FrameWalk.Stop.END) {
      throw segment.damaged(
          "the frame at offset " + survey.walk.offset() + " has an impossible length or header");
    }
    if (survey.lastChunk - survey.readChunk >= layout.chunks.count()) {
      throw segment.damaged(
          "its frames span chunks "
              + survey.readChunk
              + " to "
              + survey.lastChunk
              + ", and it has only "
              + layout.chunks.count());
    }
    return survey;
  }

  static Reading measure(Segment segment, PipeLayout layout) {
    Chunks chunks = layout.chunks;
    long position = layout.readPosition(segment);
    long readChunk = position / chunks.length();
    int chunkOffset = layout.offsetOf(segment, readChunk);
    FrameWalk consumed = new FrameWalk(segment.memory(), chunks);
    consumed.walk(
        readChunk, chunkOffset, chunkOffset + (int) (position % chunks.length()), Long.MAX_VALUE);
    PipeSurvey survey = of(segment, layout);
    long sent = survey.walk.messages();
    long depth = Math.max(0, sent - consumed.messages());
    boolean full = depth > 0 && survey.lastChunk - survey.readChunk >= chunks.count() - 1;
    return new Reading(
        sent,
        depth,
        Map.of(PipeLayout.READER_SEAT, depth),
        full ? Set.of(PipeLayout.READER_SEAT) : Set.of());
  }
}
