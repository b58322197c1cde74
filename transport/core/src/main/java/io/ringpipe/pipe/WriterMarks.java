package io.ringpipe.pipe;

import io.ringpipe.internal.frame.Frame;
import io.ringpipe.internal.frame.FrameAppender;

/**
 * The writer's bookkeeping of streams: where the current one starts, and which notes that needs.
 */
final class WriterMarks {
  private static final long UNKNOWN = -1;

  private final StreamNotes notes;
  private final FrameAppender appender;
  private final boolean predecessorDiedMidStream;

  /** How many messages the pipe had at its last mark, unless a predecessor has sent more since. */
  private long messagesAtLastMark;

  /** Where the current stream starts, as {@link StreamNotes#noteEnd} takes it. */
  private long start;

  WriterMarks(StreamNotes notes, FrameAppender appender, WriterRecovery recovery) {
    this.notes = notes;
    this.appender = appender;
    predecessorDiedMidStream = recovery.owesDeathMark() && !recovery.betweenStreams();
    messagesAtLastMark = recovery.betweenStreams() ? appender.messages() : UNKNOWN;
    start = recovery.betweenStreams() ? StreamNotes.AT_LAST_MARK : appender.messages();
  }

  /** Tells whether a predecessor left a stream open, and no mark has followed. */
  boolean followsOpenStream() {
    return messagesAtLastMark == UNKNOWN;
  }

  /** Goes on with a stream that a predecessor left open by closing, as a relay does. */
  void resumeStream() {
    start = predecessorDiedMidStream ? StreamNotes.INCOMPLETE : StreamNotes.AT_LAST_MARK;
  }

  /** Makes the current stream's end say that messages are missing. */
  void flagStreamAsPartial() {
    start = StreamNotes.INCOMPLETE;
  }

  /** Tells whether the current chunk has room for a mark, and for its note if it needs one. */
  boolean hasRoomFor(long mark) {
    return appender.hasRoomForMark()
        && (!needsNote(mark) || notes.hasRoomForEndNote(appender.position()));
  }

  private boolean needsNote(long mark) {
    return mark == Frame.END_OF_STREAM && start != StreamNotes.AT_LAST_MARK;
  }

  /** Records a mark that is about to be appended. */
  void beforeAppending(long mark) {
    if (needsNote(mark)) {
      notes.noteEnd(appender.position(), start);
    } else {
      notes.dropEndNote(appender.position());
    }
    start = StreamNotes.AT_LAST_MARK;
    messagesAtLastMark = appender.messages();
  }

  /**
   * Records a move to a new chunk. Between streams no frame is unflushed, so the link to it is
   * already committed.
   */
  void enteredChunk() {
    if (appender.messages() == messagesAtLastMark) {
      notes.noteBoundary(appender.chunkNumber());
    }
  }
}
