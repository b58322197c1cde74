package io.ringpipe.pipe;

import io.ringpipe.internal.frame.FrameWalk;
import io.ringpipe.internal.seat.Segment;

/**
 * Where a new writer resumes, found from the file alone: at the end of the flushed frames. Whatever
 * its predecessor left unflushed is simply never reached.
 *
 * @param betweenStreams whether no message lies between the last mark and the tail
 * @param owesDeathMark whether the predecessor died, and no mark says so. Without one, a reader
 *     that is behind would take two streams for one
 */
record WriterRecovery(PipeTail tail, boolean betweenStreams, boolean owesDeathMark) {

  /** The caller holds the writer's seat, so the frames stand still and anything odd is damage. */
  static WriterRecovery run(Segment segment, PipeLayout layout, StreamNotes notes) {
    PipeTail tail = PipeTail.of(segment, layout);
    if (tail.stop() != FrameWalk.Stop.END) {
      throw tail.impossibleFrame(segment);
    }
    if (tail.lastChunk() - tail.readChunk() >= layout.chunks.count()) {
      throw segment.damaged(
          "its frames span chunks "
              + tail.readChunk()
              + " to "
              + tail.lastChunk()
              + ", and it has only "
              + layout.chunks.count());
    }
    return new WriterRecovery(
        tail,
        notes.isBetweenStreams(tail.lastChunk(), tail.walk()),
        segment.seats().predecessorDied() && !tail.walk().isAfterMark());
  }
}
