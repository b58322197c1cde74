package io.ringpipe.pipe;

import io.ringpipe.DamagedChannelException;
import io.ringpipe.MessageTooLargeException;
import io.ringpipe.segment.Chunks;
import io.ringpipe.segment.Frame;
import io.ringpipe.segment.FrameSender;
import io.ringpipe.segment.Segment;
import io.ringpipe.segment.Waiter;
import java.lang.ref.Reference;
import java.util.Objects;
import org.agrona.BufferUtil;
import org.agrona.DirectBuffer;
import org.agrona.collections.LongArrayList;
import org.jspecify.annotations.Nullable;

/**
 * The ypipe's writer. The reader stops at the first header that is missing, so the ypipe's two
 * cursors become two headers that are held back: that of the first unflushed frame (w), and that of
 * the open batch's first part (f). Every other header is stored at once, out of the reader's reach,
 * and a flush is one release store.
 */
final class WritingEnd extends FrameSender implements PipeWriter {
  private static final int NONE = 0;

  private final PipeLayout layout;
  private final ChunkPool pool;

  /** The positions of the open batch's parts. */
  private final LongArrayList parts = new LongArrayList();

  private int batchOffset = NONE;
  private long batchHeader;
  private int unflushedOffset = NONE;
  private long unflushedHeader;
  private int chunkOffset;

  WritingEnd(Segment segment, PipeLayout layout) {
    super(segment, layout.chunks);
    this.layout = layout;
    PipeSurvey survey = PipeSurvey.forWriter(segment, layout);
    pool = new ChunkPool(segment, layout, survey);
    chunkOffset = layout.offsetOf(segment, survey.lastChunk());
    moveTo(survey.lastChunk(), chunkOffset, survey.walk().offset());
    messages = survey.walk().messages();
    // Otherwise a reader that is behind would take two streams for one. A mark always fits here.
    if (seats.predecessorDied() && !survey.walk().isAfterMark()) {
      tryAppendMark(Frame.WRITER_DIED);
    }
  }

  @Override
  protected void publish(int length) {
    if ((batchOffset | unflushedOffset) == NONE) {
      super.publish(length);
    } else {
      append(length, false);
      flushComplete();
    }
  }

  private void append(int length, boolean incomplete) {
    int start = cursor;
    // Whether a batch fits must not depend on the traffic before it.
    long header = seal(length, !incomplete && batchOffset == NONE);
    if (incomplete) {
      parts.addLong(chunkNumber * chunks.length() + (start - chunkOffset));
      if (batchOffset == NONE) {
        batchOffset = start;
        batchHeader = header | Frame.MORE;
      } else {
        memory.putLong(start, header | Frame.MORE);
      }
    } else if (batchOffset == NONE) {
      complete(start, header);
    } else {
      memory.putLong(start, header);
      complete(batchOffset, batchHeader);
      batchOffset = NONE;
      parts.clear();
    }
  }

  private void complete(int offset, long header) {
    if (unflushedOffset == NONE) {
      unflushedOffset = offset;
      unflushedHeader = header;
    } else {
      memory.putLong(offset, header);
    }
  }

  private boolean flushComplete() {
    if (unflushedOffset == NONE) {
      return false;
    }
    // Release "frame": pairs with the acquire of each header by the reader and by FrameWalk.
    memory.putLongRelease(unflushedOffset, unflushedHeader);
    unflushedOffset = NONE;
    // Release "write chunk": pairs with the acquire in PipeSurvey.of.
    memory.putLongRelease(
        layout.writeChunkOffset, batchOffset == NONE ? chunkNumber : batchChunk());
    return dataDoorbell.ring();
  }

  private long batchChunk() {
    return parts.getLong(0) / chunks.length();
  }

  @Override
  protected boolean nextChunk() {
    long number = chunkNumber + 1;
    if (batchOffset != NONE && number - batchChunk() >= chunks.count()) {
      throw discardOversizedBatch();
    }
    int offset = takeChunk(number);
    if (offset == ChunkPool.NONE) {
      flushComplete();
      return false;
    }
    prepareChunk(number, offset);
    int linkOffset = cursor;
    long link = tag | Frame.LINK;
    chunkOffset = offset;
    moveTo(number, offset, offset + Chunks.FRAMES_OFFSET);
    if (batchOffset != NONE) {
      memory.putLong(linkOffset, link);
    } else {
      complete(linkOffset, link);
      if (unflushedOffset == linkOffset) {
        flushComplete();
      }
    }
    return true;
  }

  private int takeChunk(long number) {
    try {
      return pool.take(number);
    } catch (DamagedChannelException e) {
      lifecycle.requireOpen(); // A close puts zeros in the file's place.
      throw e;
    }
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
    messages -= count;
    if (parts.isEmpty()) {
      batchOffset = NONE;
    }
    long number = position / chunks.length();
    try {
      for (long abandoned = chunkNumber; abandoned > number; abandoned--) {
        pool.giveBack(abandoned);
      }
      chunkOffset = layout.offsetOf(segment, number);
    } catch (DamagedChannelException e) {
      lifecycle.requireOpen();
      throw e;
    }
    moveTo(number, chunkOffset, chunkOffset + (int) (position % chunks.length()));
  }

  private boolean tryAppendMark(long mark) {
    if (!Chunks.hasRoomForMark(cursor, limit) && !nextChunk()) {
      return false;
    }
    int start = cursor;
    cursor += Frame.HEADER_LENGTH;
    blank(cursor, tag);
    complete(start, tag | mark);
    flushComplete();
    return true;
  }

  private boolean tryWrite(byte @Nullable [] array, long source, int length, boolean incomplete) {
    beginStores();
    try {
      int offset = reserveOrPatrol(length);
      if (offset == FULL) {
        return false;
      }
      memory.copyIn(offset, array, source, length);
      append(length, incomplete);
      return true;
    } finally {
      endStores();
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
    waiter.begin(Waiter.FOREVER);
    while (!tryWrite(buffer, offset, length, incomplete)) {
      pause();
    }
  }

  @Override
  public void write(byte[] message, boolean incomplete) throws InterruptedException {
    waiter.begin(Waiter.FOREVER);
    while (!tryWrite(message, BufferUtil.ARRAY_BASE_OFFSET, message.length, incomplete)) {
      pause();
    }
  }

  @Override
  public boolean unwrite() {
    beginStores();
    try {
      boolean open = batchOffset != NONE;
      takeBack(open ? 1 : 0);
      return open;
    } finally {
      endStores();
    }
  }

  @Override
  public boolean flush() {
    beginStores();
    try {
      boolean wasAsleep = flushComplete();
      requireStoresLanded();
      return wasAsleep;
    } finally {
      endStores();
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

  private void mark(long mark) throws InterruptedException {
    waiter.begin(Waiter.FOREVER);
    while (!tryMark(mark)) {
      patrolIfDue();
      pause();
    }
  }

  private boolean tryMark(long mark) {
    beginStores();
    try {
      takeBack(parts.size());
      boolean marked = tryAppendMark(mark);
      requireStoresLanded();
      return marked;
    } finally {
      endStores();
    }
  }
}
