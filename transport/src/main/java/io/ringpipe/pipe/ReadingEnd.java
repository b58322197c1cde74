package io.ringpipe.pipe;

import io.ringpipe.PeerLostException;
import io.ringpipe.segment.Chunks;
import io.ringpipe.segment.Frame;
import io.ringpipe.segment.FrameReceiver;
import io.ringpipe.segment.Relayable;
import io.ringpipe.segment.Segment;
import io.ringpipe.segment.Tally;
import java.lang.invoke.VarHandle;

/**
 * The ypipe's reader. It watches the next frame's header and publishes only its position, so its
 * successor needs no repair: it starts there.
 */
final class ReadingEnd extends FrameReceiver implements PipeReader, Relayable {
  private final PipeLayout layout;
  private final int readPositionOffset;
  private final int inFlightOffset;

  /** Added to an offset in the current chunk, it gives the position. */
  private long positionBias;

  /** Messages that start before this position were in flight before. */
  private long redeliveredBefore;

  private boolean redelivered;
  private long releasedChunk = -1;
  private long passed;
  private long passedBeforeThisPoll;

  private StreamState lastMark = StreamState.OPEN;
  private long passedAtLastMark;
  private long marksPassed;
  private boolean defersMarks;
  private StreamState markInThisPoll = StreamState.OPEN;
  private StreamState markInLastPoll = StreamState.OPEN;

  /** The id of a writer that was dead before this end opened, or 0. */
  private final long bygoneWriter;

  ReadingEnd(Segment segment, PipeLayout layout) {
    super(segment, layout.chunks);
    this.layout = layout;
    readPositionOffset = layout.readPositionOffset;
    inFlightOffset = layout.inFlightOffset;
    long writer = seats.idAt(PipeLayout.WRITER_SEAT);
    bygoneWriter = segment.isAlive(writer) ? 0 : writer;
    long position = layout.readPosition(segment);
    enterChunk(position / chunks.length(), (int) (position % chunks.length()));
    // Acquire "in flight": pairs with the predecessor's releases in takeMessage and leave.
    redeliveredBefore = memory.getLongAcquire(inFlightOffset);
    // The predecessor may have died between its two stores.
    releaseChunks();
  }

  private void enterChunk(long number, int offsetInChunk) {
    int chunkOffset = layout.offsetOf(segment, number);
    moveTo(number, chunkOffset, chunkOffset + offsetInChunk);
    positionBias = number * chunks.length() - chunkOffset;
  }

  @Override
  public long position() {
    return positionBias + cursor;
  }

  @Override
  protected boolean isReady() {
    return Frame.bears(wordAtCursor(), tag);
  }

  @Override
  protected boolean take(int wanted) {
    long word = wordAtCursor();
    if (!Frame.bears(word, tag)) {
      return false;
    }
    if (Frame.isControl(word)) {
      return takeAfterControl(word);
    }
    takeMessage(word);
    return true;
  }

  private void takeMessage(long word) {
    accept(word);
    long position = position();
    redelivered = position < redeliveredBefore;
    if (redelivered) {
      Tally.REDELIVERIES.add(memory, 1);
    } else {
      // Release "in flight": pairs with a successor's acquire in the constructor. The fence keeps
      // the handler's effects behind it, so that no message can come again unflagged.
      memory.putLongRelease(inFlightOffset, position + 1);
      VarHandle.storeStoreFence();
    }
  }

  private boolean takeAfterControl(long control) {
    long word = control;
    if (word == (tag | Frame.LINK)) {
      followLink();
      word = wordAtCursor();
      if (!Frame.bears(word, tag)) {
        return false;
      }
    }
    if (Frame.isControl(word)) {
      passMark(word);
      return false;
    }
    takeMessage(word);
    return true;
  }

  private void followLink() {
    boolean noneDeferred = isAllConsumed();

    enterChunk(chunkNumber + 1, Chunks.FRAMES_OFFSET);
    if (noneDeferred) {
      consume();
    }
  }

  private void passMark(long word) {
    if (!Frame.isMark(word, tag) || !Chunks.hasRoomForMark(cursor, limit)) {
      throw impossible(word);
    }
    // A mark has a poll to itself, so that the caller can tell which messages came before it.
    if (passed == passedBeforeThisPoll) {
      boolean noneDeferred = isAllConsumed();
      cursor += Frame.HEADER_LENGTH;
      lastMark = stateAfter(word ^ tag);
      markInThisPoll = lastMark;
      passedAtLastMark = passed;
      marksPassed++;
      if (noneDeferred && !defersMarks) {
        consume();
      }
    }
  }

  @Override
  public void deferMarks() {
    defersMarks = true;
  }

  @Override
  public long marksPassed() {
    return marksPassed;
  }

  private StreamState stateAfter(long mark) {
    if (mark == Frame.END_OF_STREAM) {
      return StreamState.ENDED;
    }
    // A death concerns this reader only if it has read part of that writer's stream.
    return mark == Frame.BROKEN_STREAM || passed > passedAtLastMark
        ? StreamState.BROKEN
        : StreamState.OPEN;
  }

  private boolean isAllConsumed() {
    return memory.getLong(readPositionOffset) == position();
  }

  @Override
  protected void pass() {
    evictFrameFromSender();
    cursor = Frame.next(cursor, header);
    passed++;
  }

  @Override
  protected void consume() {
    // Release "consumed": pairs with the acquire in PipeLayout.readPosition.
    memory.putLongRelease(readPositionOffset, position());
    if (releasedChunk != chunkNumber) {
      releaseChunks();
    }
  }

  /** A word of its own, so that a blocked writer does not pull at the line of the position. */
  private void releaseChunks() {
    releasedChunk = chunkNumber;
    // Release "drained": pairs with the acquire in ChunkPool.take.
    memory.putLongRelease(layout.readChunkOffset, chunkNumber);
    spaceDoorbell.ring();
  }

  @Override
  protected void leave() {
    if (!redelivered) {
      // Release "in flight": pairs with a successor's acquire in the constructor.
      memory.putLongRelease(inFlightOffset, position());
    }
  }

  @Override
  protected void handlerThrew() {
    redeliveredBefore = Math.max(redeliveredBefore, position() + 1);
  }

  @Override
  protected void endPoll() {
    passedBeforeThisPoll = passed;
    if (markInLastPoll != StreamState.OPEN || markInThisPoll != StreamState.OPEN) {
      markInLastPoll = markInThisPoll;
      markInThisPoll = StreamState.OPEN;
    }
  }

  @Override
  protected boolean isWaitOver() {
    if (markInLastPoll == StreamState.BROKEN && failsOnPeerLoss) {
      throw new PeerLostException(
          "A stream on "
              + path()
              + " was cut short: its writer aborted it or died. Call again to read the next one.");
    }
    return markInLastPoll == StreamState.ENDED;
  }

  @Override
  public StreamState streamState() {
    lifecycle.requireOpen();
    boolean midStream = passed > passedAtLastMark;
    if (!midStream && lastMark != StreamState.OPEN) {
      return lastMark;
    }
    if (isReady()) {
      return StreamState.OPEN;
    }
    long writer = seats.idAt(PipeLayout.WRITER_SEAT);
    // The second look at the pipe finds what the writer sent just before it died.
    boolean broken =
        (midStream || writer != bygoneWriter)
            && seats.hasDied(PipeLayout.WRITER_SEAT)
            && !isReady();
    return broken ? StreamState.BROKEN : StreamState.OPEN;
  }

  @Override
  public boolean checkRead() {
    if (!hasWork()) {
      return false;
    }
    lifecycle.enter();
    try {
      if (wordAtCursor() == (tag | Frame.LINK)) {
        followLink();
      }
      long word = wordAtCursor();
      return Frame.bears(word, tag) && !Frame.isControl(word);
    } finally {
      lifecycle.exit();
    }
  }

  @Override
  public boolean probe(Probe probe) {
    if (!checkRead()) {
      return false;
    }
    lifecycle.enter();
    try {
      accept(wordAtCursor());
      redelivered = position() < redeliveredBefore;
      return probe.test(messageBuffer, messageOffset, messageLength);
    } finally {
      lifecycle.exit();
    }
  }

  @Override
  public boolean more() {
    return (header & Frame.MORE) != 0;
  }

  @Override
  public boolean redelivered() {
    return redelivered;
  }

  @Override
  protected long progress() {
    return passed;
  }

  @Override
  protected boolean hasReceived() {
    return passed > 0;
  }
}
