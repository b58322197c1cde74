package io.ringpipe.pipe;

import io.ringpipe.MessageTooLargeException;
import io.ringpipe.RingpipeException;
import io.ringpipe.internal.end.SendPath;
import io.ringpipe.internal.end.SendingEnd;
import io.ringpipe.internal.end.StreamSender;
import io.ringpipe.internal.file.Failures;
import io.ringpipe.internal.frame.Frame;
import io.ringpipe.internal.frame.FrameAppender;
import io.ringpipe.internal.memory.Memory;
import io.ringpipe.internal.seat.Segment;
import io.ringpipe.internal.wait.Doorbell;
import io.ringpipe.internal.wait.Waiter;
import java.lang.ref.Reference;
import java.util.Objects;
import org.agrona.BufferUtil;
import org.agrona.DirectBuffer;
import org.agrona.collections.LongArrayList;
import org.jspecify.annotations.Nullable;

/**
 * The pipe's writer, after ZeroMQ's ypipe. The reader stops at the first header that is missing, so
 * the writer hides frames by holding back two headers: that of the first unflushed frame, and that
 * of the open batch's first part. Every other header is stored at once, out of the reader's reach,
 * and a flush is one release store.
 *
 * <p>{@link WriterRecovery} finds where to resume, and {@link WriterMarks} keeps track of streams.
 */
final class WritingEnd implements PipeWriter, SendingEnd, StreamSender {
  private static final int NONE = 0;

  private final Segment segment;
  private final Memory memory;
  private final PipeLayout layout;
  private final SendPath sendPath;
  private final FrameAppender appender;
  private final ChunkPool pool;
  private final WriterMarks marks;

  /** The positions of the open batch's parts. */
  private final LongArrayList parts = new LongArrayList();

  /** Where the held-back header of the open batch's first part belongs. */
  private int batchOffset = NONE;

  private long batchHeader;

  /** Where the held-back header of the first unflushed frame belongs. */
  private int unflushedOffset = NONE;

  private long unflushedHeader;

  WritingEnd(Segment segment, PipeLayout layout) {
    this.segment = segment;
    this.layout = layout;
    memory = segment.memory();
    sendPath = new SendPath(segment, this);
    StreamNotes notes = new StreamNotes(segment, layout);
    WriterRecovery recovery = WriterRecovery.run(segment, layout, notes);
    PipeTail tail = recovery.tail();
    pool = new ChunkPool(segment, layout, tail);
    appender =
        new FrameAppender(
            memory,
            layout.chunks,
            tail.lastChunk(),
            layout.offsetOf(segment, tail.lastChunk()),
            tail.walk(),
            this::prepareForLink);
    marks = new WriterMarks(notes, appender, recovery);
    if (recovery.owesDeathMark()) {
      tryAppendMark(Frame.WRITER_DIED); // A mark always fits after a message.
    }
  }

  @Override
  public SendPath sendPath() {
    return sendPath;
  }

  @Override
  public boolean trySend(byte @Nullable [] array, long source, int length) {
    SendPath path = sendPath;
    path.beginStores();
    try {
      if (!appender.tryAppend(path.type(), array, source, length)) {
        return path.trySendBySteps(array, source, length);
      }
      path.requireStoresLanded();
      return true;
    } finally {
      path.endStores();
    }
  }

  @Override
  public int reserve(int length) {
    return appender.hasRoomFor(length) || nextChunk() ? appender.payloadOffset() : FULL;
  }

  @Override
  public void publish(int type, int length) {
    if ((batchOffset | unflushedOffset) == NONE) {
      appender.commit(type, length);
    } else {
      append(type, length, false);
      flushCompletedFrames();
    }
  }

  @Override
  public void abandon() {
    // Nothing was committed, and the next frame takes the same place.
  }

  @Override
  public void requireRoomCanCome() {
    long reader = segment.seats().idAt(PipeLayout.READER_SEAT);
    if (segment.isThreadInsideEnd(id -> id == reader)) {
      throw Failures.waitsForItself(path(), "reader");
    }
  }

  @Override
  public long progress() {
    return appender.messages();
  }

  /** Adds a message whose payload is in place, and flushes nothing. */
  private void append(int type, int length, boolean incomplete) {
    int start = appender.offset();
    if (incomplete) {
      parts.addLong(appender.position());
    }
    // The parts of a batch are never padded to cache lines, which could make it outgrow the pipe.
    long header = appender.passMessage(type, length, !incomplete && batchOffset == NONE);
    if (incomplete) {
      if (batchOffset == NONE) {
        batchOffset = start;
        batchHeader = header | Frame.MORE;
      } else {
        memory.putLong(start, header | Frame.MORE);
      }
    } else if (batchOffset == NONE) {
      storeOrHoldHeader(start, header);
    } else {
      memory.putLong(start, header);
      storeOrHoldHeader(batchOffset, batchHeader);
      batchOffset = NONE;
      parts.clear();
    }
  }

  /** Stores the header of a complete frame or batch, or holds it back if it is the first. */
  private void storeOrHoldHeader(int offset, long header) {
    if (unflushedOffset == NONE) {
      unflushedOffset = offset;
      unflushedHeader = header;
    } else {
      memory.putLong(offset, header);
    }
  }

  private boolean flushCompletedFrames() {
    if (unflushedOffset == NONE) {
      return false;
    }
    // Release "frame": pairs with the acquire of each header by the reader and FrameWalk.
    memory.putLongRelease(unflushedOffset, unflushedHeader);
    unflushedOffset = NONE;
    // Release "write chunk": pairs with the acquire in PipeTail.of.
    memory.putLongRelease(
        layout.writeChunkOffset, batchOffset == NONE ? appender.chunkNumber() : batchChunk());
    return Doorbell.ringForData(memory);
  }

  private long batchChunk() {
    return parts.getLong(0) / layout.chunks.length();
  }

  private void prepareForLink() {
    try {
      pool.prepareNext(appender.chunkNumber());
    } catch (RingpipeException closedOrDamaged) {
      // The move to the next chunk meets the same, and reports it.
    }
  }

  /** Moves on to an empty chunk, unless none is free. */
  private boolean nextChunk() {
    long number = appender.chunkNumber() + 1;
    if (batchOffset != NONE && number - batchChunk() >= layout.chunks.count()) {
      throw discardOversizedBatch();
    }
    int offset = pool.take(number);
    if (offset == ChunkPool.NONE) {
      flushCompletedFrames();
      return false;
    }
    int linkOffset = appender.offset();
    long link = appender.enterNextChunk(offset);
    if (batchOffset != NONE) {
      memory.putLong(linkOffset, link);
    } else {
      storeOrHoldHeader(linkOffset, link);
      if (unflushedOffset == linkOffset) {
        flushCompletedFrames();
      }
    }
    marks.enteredChunk();
    return true;
  }

  private MessageTooLargeException discardOversizedBatch() {
    int discarded = parts.size();
    takeBack(discarded);
    return new MessageTooLargeException(
        "A batch outgrew the capacity of "
            + path()
            + ", "
            + capacity()
            + " bytes, after "
            + discarded
            + " parts, and was discarded. Send smaller batches, or create the pipe with a larger capacity.");
  }

  private void takeBack(int count) {
    if (count == 0) {
      return;
    }
    long position = 0;
    for (int part = 0; part < count; part++) {
      position = parts.fastUnorderedRemove(parts.size() - 1);
    }
    if (parts.isEmpty()) {
      batchOffset = NONE;
    }
    long number = position / layout.chunks.length();
    for (long abandoned = appender.chunkNumber(); abandoned > number; abandoned--) {
      pool.giveBack(abandoned);
    }
    appender.rewind(count, position, layout.offsetOf(segment, number));
  }

  private boolean tryAppendMark(long mark) {
    if (!marks.hasRoomFor(mark) && !nextChunk()) {
      return false;
    }
    marks.beforeAppending(mark);
    int start = appender.offset();
    storeOrHoldHeader(start, appender.passMark(mark));
    flushCompletedFrames();
    return true;
  }

  private boolean tryWrite(byte @Nullable [] array, long source, int length, boolean incomplete) {
    sendPath.beginStores();
    try {
      int offset = sendPath.reserve(length);
      if (offset == FULL) {
        return false;
      }
      memory.copyIn(offset, array, source, length);
      append(sendPath.type(), length, incomplete);
      return true;
    } finally {
      sendPath.endStores();
    }
  }

  @Override
  public boolean tryWrite(DirectBuffer buffer, int offset, int length, boolean incomplete) {
    Objects.checkFromIndexSize(offset, length, buffer.capacity());
    try {
      return tryWrite(buffer.byteArray(), buffer.addressOffset() + offset, length, incomplete);
    } finally {
      Reference.reachabilityFence(buffer);
    }
  }

  @Override
  public void write(DirectBuffer buffer, int offset, int length, boolean incomplete)
      throws InterruptedException {
    sendPath.beginWait(Waiter.FOREVER);
    while (!tryWrite(buffer, offset, length, incomplete)) {
      sendPath.pause(Waiter.FOREVER);
    }
  }

  @Override
  public void write(byte[] message, boolean incomplete) throws InterruptedException {
    sendPath.beginWait(Waiter.FOREVER);
    while (!tryWrite(message, BufferUtil.ARRAY_BASE_OFFSET, message.length, incomplete)) {
      sendPath.pause(Waiter.FOREVER);
    }
  }

  @Override
  public boolean unwrite() {
    sendPath.beginStores();
    try {
      boolean open = batchOffset != NONE;
      takeBack(open ? 1 : 0);
      return open;
    } finally {
      sendPath.endStores();
    }
  }

  @Override
  public boolean flush() {
    sendPath.beginStores();
    try {
      boolean wasAsleep = flushCompletedFrames();
      sendPath.requireStoresLanded();
      return wasAsleep;
    } finally {
      sendPath.endStores();
    }
  }

  @Override
  public void endStream() throws InterruptedException {
    if (batchOffset != NONE) {
      throw new IllegalStateException(
          "A batch on " + path() + " is open. Complete or unwrite it before ending the stream.");
    }
    mark(Frame.END_OF_STREAM);
  }

  @Override
  public void abortStream() throws InterruptedException {
    mark(Frame.BROKEN_STREAM);
  }

  @Override
  public void beginStream() {
    if (marks.followsOpenStream()) {
      tryMark(Frame.WRITER_DIED); // A mark always fits after a message.
    }
  }

  @Override
  public void resumeStream() {
    marks.resumeStream();
  }

  @Override
  public void flagStreamAsPartial() {
    marks.flagStreamAsPartial();
  }

  private void mark(long mark) throws InterruptedException {
    sendPath.beginWait(Waiter.FOREVER);
    while (!tryMark(mark)) {
      sendPath.detector().checkIfDue();
      sendPath.pause(Waiter.FOREVER);
    }
  }

  private boolean tryMark(long mark) {
    sendPath.beginStores();
    try {
      takeBack(parts.size());
      boolean marked = tryAppendMark(mark);
      sendPath.requireStoresLanded();
      return marked;
    } finally {
      sendPath.endStores();
    }
  }
}
