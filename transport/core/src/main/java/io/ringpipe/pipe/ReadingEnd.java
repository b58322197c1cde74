package io.ringpipe.pipe;

import io.ringpipe.MessageHandler;
import io.ringpipe.internal.end.FrameReceiver;
import io.ringpipe.internal.end.Lifecycle;
import io.ringpipe.internal.end.PollLoop;
import io.ringpipe.internal.end.Relayable;
import io.ringpipe.internal.file.EventCounter;
import io.ringpipe.internal.frame.Chunks;
import io.ringpipe.internal.frame.Frame;
import io.ringpipe.internal.frame.FrameCursor;
import io.ringpipe.internal.memory.Memory;
import io.ringpipe.internal.seat.Segment;
import io.ringpipe.internal.wait.Doorbell;
import io.ringpipe.internal.wait.ReadPacer;
import java.lang.invoke.VarHandle;
import java.util.function.BooleanSupplier;

/**
 * The pipe's reader. It watches the word where the next header will be, and stores two positions
 * for a successor: how far messages have been in flight, before each handler, and how far they are
 * consumed, after it. The second moves only between batches, so a batch that this reader does not
 * finish stays in the pipe, whole.
 *
 * <p>{@link #deliverPlain} is the whole protocol for a plain message. The methods after it are the
 * slow path, which handles every other case, in the order that {@link PollLoop} calls them. {@link
 * ReaderRecovery} finds where to resume, and {@link ReaderMarks} keeps track of streams.
 */
final class ReadingEnd implements PipeReader, FrameReceiver, Relayable {
  private final Segment segment;
  private final Memory memory;
  private final PipeLayout layout;
  private final PollLoop pollLoop;
  private final Lifecycle lifecycle;
  private final ReadPacer pacer;
  private final FrameCursor cursor;
  private final ReaderMarks marks;
  private final long readPositionAddress;
  private final long inFlightAddress;

  /** How far the reader may consume: the cursor's position, or the start of the batch it is in. */
  private long consumable;

  /** Messages that start before this position were in flight before. */
  private long redeliveredBefore;

  private boolean redelivered;

  /**
   * True while nothing is being redelivered and no chunk waits to be released. The slow path clears
   * it.
   */
  private boolean onFastPath;

  /** The writer has been told that the chunks before this one are free. */
  private long releasedChunk = -1;

  /** The chunks before this index are known to be reserved, and their pages are mapped. */
  private int mappedChunks;

  /** How many messages this end has moved beyond. */
  private long passed;

  private long passedBeforeThisPoll;
  private long finishedPolls;
  private long pollOfLastMark = -1;
  private boolean defersMarks;

  ReadingEnd(Segment segment, PipeLayout layout) {
    this.segment = segment;
    this.layout = layout;
    memory = segment.memory();
    pollLoop = new PollLoop(segment, this);
    lifecycle = pollLoop.lifecycle();
    pacer = pollLoop.pacer();
    cursor = layout.newCursor(segment);
    readPositionAddress = memory.address(layout.readPositionOffset, Long.BYTES);
    inFlightAddress = memory.address(layout.inFlightOffset, Long.BYTES);

    StreamNotes notes = new StreamNotes(segment, layout);
    ReaderRecovery recovery = ReaderRecovery.run(segment, layout, notes);
    marks = new ReaderMarks(segment, notes, recovery);
    redeliveredBefore = recovery.redeliveredBefore();
    consumable = recovery.position();
    enterChunk(consumable / layout.chunks.length(), (int) (consumable % layout.chunks.length()));
    // The predecessor may have died between consuming and releasing.
    releaseChunks();
  }

  @Override
  public int poll(MessageHandler handler, int limit) {
    pacer.beforeLooking();
    FrameCursor cursor = this.cursor;
    long word = cursor.peek();
    return cursor.isCommitted(word) && limit > 0
        ? deliver(handler, limit, word)
        : pollLoop.foundNothing(handler, limit);
  }

  /**
   * Delivers the frames from the one with this header on. It is apart from {@link #poll}, which may
   * be compiled while it has only ever found the pipe empty.
   */
  private int deliver(MessageHandler handler, int limit, long firstHeader) {
    FrameCursor cursor = this.cursor;
    Memory memory = this.memory;
    pollLoop.beginPoll();
    try {
      int count = 0;
      // A lone message is spared the loops, which take longer to start than it takes to deliver.
      if (onFastPath && !pacer.storesBack() && cursor.tryAcceptLastPart(firstHeader)) {
        int offset = cursor.offset();
        int step = cursor.step();
        deliverPlain(handler, memory, cursor, offset, cursor.header(), step, false);
        // Acquire "frame": as in FrameCursor.peek.
        if (!cursor.isCommitted(memory.getLongAcquire(offset + step))) {
          pacer.received(1, limit);
          return 1;
        }
        count = 1;
      }
      count = deliverRest(handler, limit, count);
      pacer.received(count, limit);
      return count;
    } finally {
      pollLoop.finishPoll(this);
    }
  }

  @Override
  public int deliverFast(MessageHandler handler, int limit, long firstHeader) {
    Memory memory = this.memory;
    FrameCursor cursor = this.cursor;
    int offset = cursor.offset();
    boolean storesBack = pacer.storesBack();
    int count = 0;
    for (long word = firstHeader; cursor.tryAcceptLastPart(word); ) {
      long header = cursor.header();
      int step = cursor.step();
      int repeatsFitUpTo = cursor.repeatsFitUpTo();
      // The compiler works out all that follows from the header once for this loop.
      do {
        deliverPlain(handler, memory, cursor, offset, header, step, storesBack);
        offset += step;
        if (++count == limit || lifecycle.isClosed()) {
          return count;
        }
        // Acquire "frame": as in FrameCursor.peek.
        word = memory.getLongAcquire(offset);
      } while (word == header && offset <= repeatsFitUpTo);
      if (!cursor.isCommitted(word)) {
        return count;
      }
    }
    onFastPath = false;
    return count;
  }

  /** Delivers and consumes a message that comes for the first time and ends its batch. */
  private void deliverPlain(
      MessageHandler handler,
      Memory memory,
      FrameCursor cursor,
      int offset,
      long header,
      int step,
      boolean storesBack) {
    long position = cursor.position();
    recordInFlight(memory, position);
    handle(handler, memory, offset + Frame.HEADER_LENGTH, Frame.length(header));
    if (storesBack) {
      FrameCursor.evictFromSender(memory, pacer, offset, header);
    }
    cursor.passMessage(offset + step);
    passed++;
    consumable = position + step;
    // Release "consumed": pairs with the acquire in PipeLayout.readPosition.
    memory.putLongReleaseAt(readPositionAddress, consumable);
  }

  @Override
  public FrameCursor cursor() {
    return cursor;
  }

  @Override
  public boolean isOnFastPath() {
    return onFastPath;
  }

  @Override
  public void tryResumeFastPath() {
    onFastPath =
        !redelivered && position() >= redeliveredBefore && releasedChunk == cursor.chunkNumber();
  }

  @Override
  public int countWaiting(int most) {
    return cursor.countWaiting(most);
  }

  @Override
  public int lastLength() {
    return cursor.length();
  }

  @Override
  public boolean isReady() {
    return cursor.isCommitted(cursor.peek());
  }

  @Override
  public boolean handleNext(MessageHandler handler, int wanted) {
    if (!take()) {
      return false;
    }
    handle(handler, memory, cursor.payloadOffset(), cursor.length());
    return true;
  }

  private void handle(MessageHandler handler, Memory memory, int offset, int length) {
    try {
      handler.onMessage(memory.buffer(), offset, length);
    } catch (Throwable e) {
      noteHandlerThrew();
      throw e;
    }
  }

  private void noteHandlerThrew() {
    // Only this message comes again: the handler has had the earlier parts of its batch.
    redeliveredBefore = Math.max(redeliveredBefore, position() + 1);
    onFastPath = false;
  }

  private boolean take() {
    onFastPath = false;
    long word = cursor.peek();
    if (!cursor.isCommitted(word)) {
      return false;
    }
    if (Frame.isControl(word)) {
      return takeAfterControl(word);
    }
    takeMessage(word);
    return true;
  }

  private void takeMessage(long word) {
    cursor.accept(word);
    long position = position();
    redelivered = position < redeliveredBefore;
    if (redelivered) {
      EventCounter.REDELIVERIES.add(memory, 1);
    } else {
      recordInFlight(memory, position);
    }
  }

  private void recordInFlight(Memory memory, long position) {
    // Release "in flight": pairs with a successor's acquire in ReaderRecovery. The fence keeps
    // the handler's effects behind it, so that no message can come again unflagged.
    memory.putLongReleaseAt(inFlightAddress, position + 1);
    VarHandle.storeStoreFence();
  }

  @Override
  public void pass() {
    if (pacer.storesBack()) {
      cursor.evictFromSender(pacer);
    }
    cursor.passMessage();
    passed++;
    if (!cursor.hasMoreParts()) {
      consumable = position();
    }
  }

  @Override
  public void consume() {
    // Release "consumed": pairs with the acquire in PipeLayout.readPosition.
    memory.putLongReleaseAt(readPositionAddress, consumable);
    if (releasedChunk != cursor.chunkNumber()) {
      releaseChunks();
    }
  }

  /**
   * Tells the writer which chunks are free. That has a word of its own, so that a blocked writer
   * does not contend for the position's cache line.
   */
  private void releaseChunks() {
    long chunk = consumable / layout.chunks.length();
    if (chunk != releasedChunk) {
      releasedChunk = chunk;
      // Release "drained": pairs with the acquire in ChunkPool.reclaimBefore.
      memory.putLongRelease(layout.readChunkOffset, chunk);
      Doorbell.ringForSpace(memory);
    }
  }

  /** Undoes the in-flight record of a message that its handler chose to leave in the pipe. */
  @Override
  public void leave() {
    if (!redelivered) {
      // Release "in flight": pairs with a successor's acquire in ReaderRecovery.
      memory.putLongReleaseAt(inFlightAddress, position());
    }
  }

  @Override
  public void endPoll() {
    passedBeforeThisPoll = passed;
    finishedPolls++;
  }

  // Control frames: links to the next chunk, and stream marks.

  private boolean takeAfterControl(long control) {
    long word = control;
    if (cursor.isLink(word)) {
      followLink();
      word = cursor.peek();
      if (!cursor.isCommitted(word)) {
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

  @Override
  public void followLink() {
    onFastPath = false;
    boolean inBatch = consumable != position();
    enterChunk(cursor.chunkNumber() + 1, Chunks.FRAMES_OFFSET);
    marks.enteredChunk(cursor.chunkNumber(), passed);
    if (!inBatch) {
      passedControl(true);
    }
  }

  private void enterChunk(long number, int offsetInChunk) {
    int index = layout.indexOf(segment, number, mappedChunks);
    int chunkOffset = layout.chunks.offset(index);
    cursor.moveTo(number, chunkOffset, chunkOffset + offsetInChunk);
    if (index >= mappedChunks) {
      int from = mappedChunks == 0 ? 0 : layout.chunks.offset(mappedChunks);
      segment.file().prefault(from, layout.chunks.offset(index + 1) - from);
      mappedChunks = index + 1;
    }
  }

  private void passMark(long word) {
    long mark = cursor.mark(word);
    // A mark has a poll to itself, so that the caller can tell which messages came before it.
    if (passed == passedBeforeThisPoll) {
      marks.pass(mark, position(), passed);
      pollOfLastMark = finishedPolls + 1;
      cursor.passMark();
      passedControl(!defersMarks);
    }
  }

  /**
   * Consumes the control frame just passed, unless that would also consume messages that a handler
   * has deferred.
   */
  private void passedControl(boolean mayConsume) {
    boolean noneDeferred = memory.getLongAt(readPositionAddress) == consumable;
    consumable = position();
    if (mayConsume && noneDeferred) {
      consume();
    }
  }

  @Override
  public boolean checkRead() {
    if (!pollLoop.hasWork()) {
      return false;
    }
    lifecycle().enter();
    try {
      if (cursor.isLink(cursor.peek())) {
        followLink();
      }
      long word = cursor.peek();
      return cursor.isCommitted(word) && !Frame.isControl(word);
    } finally {
      lifecycle().exit();
    }
  }

  @Override
  public boolean probe(Probe probe) {
    if (!checkRead()) {
      return false;
    }
    lifecycle().enter();
    try {
      cursor.accept(cursor.peek());
      redelivered = position() < redeliveredBefore;
      return probe.test(memory.buffer(), cursor.payloadOffset(), cursor.length());
    } finally {
      lifecycle().exit();
    }
  }

  @Override
  public boolean awaitUnless(BooleanSupplier givesUp, long timeoutNanos)
      throws InterruptedException {
    return pollLoop.awaitUnless(givesUp, timeoutNanos);
  }

  @Override
  public boolean isWaitOver() {
    return pollOfLastMark == finishedPolls && marks.endsWait(passed);
  }

  @Override
  public void reportBrokenStream() {
    marks.reportBrokenStream(passed);
  }

  @Override
  public StreamState streamState() {
    lifecycle().requireOpen();
    return marks.state(cursor, passed);
  }

  @Override
  public long brokenStreams() {
    return marks.brokenStreams();
  }

  @Override
  public boolean endedWholeStream() {
    return marks.endedWholeStream();
  }

  @Override
  public void resumeStream() {
    marks.resumeStream();
  }

  @Override
  public void deferMarks() {
    defersMarks = true;
  }

  @Override
  public long marksPassed() {
    return marks.marksPassed();
  }

  @Override
  public boolean more() {
    return cursor.hasMoreParts();
  }

  @Override
  public int type() {
    return cursor.type();
  }

  @Override
  public boolean redelivered() {
    return redelivered;
  }

  @Override
  public long position() {
    return cursor.position();
  }

  @Override
  public long progress() {
    return passed;
  }

  @Override
  public boolean hasReceived() {
    return passed > 0;
  }

  @Override
  public PollLoop pollLoop() {
    return pollLoop;
  }
}
