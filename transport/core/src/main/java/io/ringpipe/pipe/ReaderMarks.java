package io.ringpipe.pipe;

import io.ringpipe.PeerLostException;
import io.ringpipe.internal.frame.Frame;
import io.ringpipe.internal.frame.FrameCursor;
import io.ringpipe.internal.seat.Segment;
import io.ringpipe.pipe.PipeReader.StreamState;

/**
 * The reader's bookkeeping of streams: which marks it has passed, and what they mean to it. Where a
 * method takes {@code passed}, that is how many messages the reader has passed since it opened.
 */
final class ReaderMarks {
  private final Segment segment;
  private final StreamNotes notes;
  private final long messagesBeforeOpening;

  /** The id of a writer that was dead before the reader opened, or 0. */
  private final long writerDeadAtOpen;

  private StreamState lastMark = StreamState.OPEN;
  private long passedAtLastMark;
  private long marksPassed;
  private long brokenStreams;
  private boolean breakReported;

  /** Whether the reader has been there since the current stream began. */
  private boolean sawStart;

  private boolean resumesStream;
  private boolean endedWhole;

  ReaderMarks(Segment segment, StreamNotes notes, ReaderRecovery recovery) {
    this.segment = segment;
    this.notes = notes;
    messagesBeforeOpening = recovery.messagesBefore();
    sawStart = recovery.betweenStreams();
    long writer = segment.seats().idAt(PipeLayout.WRITER_SEAT);
    writerDeadAtOpen = segment.isAlive(writer) ? 0 : writer;
  }

  /** Records one of {@link Frame}'s marks. */
  void pass(long mark, long position, long passed) {
    endedWhole = mark == Frame.END_OF_STREAM && hasReadFromStart(position);
    if (mark == Frame.END_OF_STREAM) {
      lastMark = StreamState.ENDED;
    } else if (mark == Frame.BROKEN_STREAM || isMidStream(passed)) {
      lastMark = StreamState.BROKEN;
      brokenStreams++;
      breakReported = false;
    } else {
      // A writer's death concerns this reader only if it has read part of that writer's stream.
      lastMark = StreamState.OPEN;
    }
    passedAtLastMark = passed;
    sawStart = true;
    marksPassed++;
  }

  private boolean hasReadFromStart(long endPosition) {
    long start = notes.startOfStream(endPosition);
    return start == StreamNotes.AT_LAST_MARK
        ? sawStart || resumesStream
        : start == messagesBeforeOpening + passedAtLastMark;
  }

  private boolean isMidStream(long passed) {
    return passed > passedAtLastMark;
  }

  /** Records a move to a new chunk, from which a successor could not see the mark before it. */
  void enteredChunk(long number, long passed) {
    if (sawStart && !isMidStream(passed)) {
      notes.noteBoundary(number);
    }
  }

  void resumeStream() {
    resumesStream = true;
  }

  long marksPassed() {
    return marksPassed;
  }

  long brokenStreams() {
    return brokenStreams;
  }

  boolean endedWholeStream() {
    return endedWhole;
  }

  /** Tells a blocking call that has just passed a mark whether to return, unless it must throw. */
  boolean endsWait(long passed) {
    reportBrokenStream(passed);
    return lastMark == StreamState.ENDED;
  }

  void reportBrokenStream(long passed) {
    if (lastMark == StreamState.BROKEN
        && !breakReported
        && !isMidStream(passed)
        && segment.settings().failOnPeerLoss()) {
      breakReported = true;
      throw new PeerLostException(
          "A stream on "
              + segment.path()
              + " was cut short: its writer aborted it or died. Call again to read the next one.");
    }
  }

  StreamState state(FrameCursor cursor, long passed) {
    boolean midStream = isMidStream(passed);
    if (!midStream && lastMark != StreamState.OPEN) {
      breakReported = true;
      return lastMark;
    }
    long next = cursor.peek();
    if (cursor.isCommitted(next)) {
      // A stream that is read up to its writer's death stays broken when a successor marks that.
      return midStream && cursor.isDeathMark(next) ? StreamState.BROKEN : StreamState.OPEN;
    }
    long writer = segment.seats().idAt(PipeLayout.WRITER_SEAT);
    // The second look at the pipe finds what the writer sent just before it died.
    boolean broken =
        (midStream || writer != writerDeadAtOpen)
            && segment.seats().hasDied(PipeLayout.WRITER_SEAT)
            && !cursor.isCommitted(cursor.peek());
    return broken ? StreamState.BROKEN : StreamState.OPEN;
  }
}
