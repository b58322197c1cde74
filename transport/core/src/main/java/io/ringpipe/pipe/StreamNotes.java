package io.ringpipe.pipe;

import io.ringpipe.internal.frame.Chunks;
import io.ringpipe.internal.frame.FrameWalk;
import io.ringpipe.internal.memory.Memory;
import io.ringpipe.internal.seat.Segment;

/**
 * What the marks cannot say about a pipe's streams, noted before the frames of each chunk. Version
 * 1.0 neither reads nor writes these words. A note holds a position, which includes the chunk's
 * number, so one from an earlier use of the chunk never matches.
 *
 * <pre>
 *  8  the position of the chunk's first frame, if no message lies between the last mark and there
 * 16  three notes on end-of-stream marks, each of two words:
 *       the mark's position
 *       how many messages the pipe had before the first of the writer that made the mark
 * </pre>
 *
 * An end-of-stream mark needs a note only if its writer's stream does not start at the mark before.
 */
final class StreamNotes {
  /** The start of a stream whose end has no note: it starts at the mark before. */
  static final long AT_LAST_MARK = -2;

  /** The start of a stream that lacks messages, so that no reader can have all of it. */
  static final long INCOMPLETE = -1;

  private static final int BOUNDARY_OFFSET = 8;
  private static final int END_NOTES_OFFSET = 16;
  private static final int END_NOTE_LENGTH = 2 * Long.BYTES;
  private static final int NONE = -1;

  private final Segment segment;
  private final Memory memory;
  private final PipeLayout layout;

  StreamNotes(Segment segment, PipeLayout layout) {
    this.segment = segment;
    this.layout = layout;
    memory = segment.memory();
  }

  /** Notes that a chunk, whose link is committed, begins between two streams. Either end may. */
  void noteBoundary(long chunkNumber) {
    // Release "boundary": pairs with the acquire in isBetweenStreams.
    memory.putLongRelease(
        layout.offsetOf(segment, chunkNumber) + BOUNDARY_OFFSET, firstPosition(chunkNumber));
  }

  /** Tells whether a walk of a chunk has stopped with no message since the last mark. */
  boolean isBetweenStreams(long chunkNumber, FrameWalk walk) {
    int chunkOffset = layout.offsetOf(segment, chunkNumber);
    // Acquire "boundary": pairs with the release in noteBoundary.
    return walk.messages() == 0
        || walk.isAfterMark()
        || (walk.offset() == chunkOffset + Chunks.FRAMES_OFFSET
            && memory.getLongAcquire(chunkOffset + BOUNDARY_OFFSET) == firstPosition(chunkNumber));
  }

  private long firstPosition(long chunkNumber) {
    return chunkNumber * layout.chunks.length() + Chunks.FRAMES_OFFSET;
  }

  boolean hasRoomForEndNote(long markPosition) {
    return findEndNote(markPosition) != NONE;
  }

  /** Notes where a stream starts, before its end-of-stream mark is committed. */
  void noteEnd(long markPosition, long start) {
    int note = findEndNote(markPosition);
    // Both are published with the mark.
    memory.putLong(note + Long.BYTES, start);
    memory.putLong(note, markPosition);
  }

  /** Removes a note that a writer left for a mark here, if it died before committing that mark. */
  void dropEndNote(long markPosition) {
    int note = findEndNote(markPosition);
    if (note != NONE && memory.getLong(note) == markPosition) {
      // Published with the mark.
      memory.putLong(note, 0);
    }
  }

  /** Returns where the stream of a committed end-of-stream mark starts. */
  long startOfStream(long markPosition) {
    int note = findEndNote(markPosition);
    return note != NONE && memory.getLongAcquire(note) == markPosition
        ? memory.getLong(note + Long.BYTES)
        : AT_LAST_MARK;
  }

  /** Returns the offset of the first note that no earlier mark of the same chunk has taken. */
  private int findEndNote(long markPosition) {
    long chunkNumber = markPosition / layout.chunks.length();
    int chunkOffset = layout.offsetOf(segment, chunkNumber);
    for (int note = END_NOTES_OFFSET; note < Chunks.FRAMES_OFFSET; note += END_NOTE_LENGTH) {
      long noted = memory.getLongAcquire(chunkOffset + note);
      if (noted < firstPosition(chunkNumber) || noted >= markPosition) {
        return chunkOffset + note;
      }
    }
    return NONE;
  }
}
