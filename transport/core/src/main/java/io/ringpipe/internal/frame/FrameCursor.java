package io.ringpipe.internal.frame;

import io.ringpipe.RingpipeException;
import io.ringpipe.internal.memory.Memory;
import io.ringpipe.internal.seat.Segment;
import io.ringpipe.internal.wait.ReadPacer;
import java.util.function.LongToIntFunction;

/** A receiver's place in the frames of a pipe or broadcast. It stores nothing that peers read. */
public final class FrameCursor {
  private static final int NO_REPEATS = -1;

  private final Segment segment;
  private final Memory memory;
  private final Chunks chunks;
  private final int maxMessageSize;
  private final LongToIntFunction chunkOffsets;

  private long chunkNumber;
  private long tag;
  private int limit;

  /** Where the current frame starts, or the next one between messages. */
  private int offset;

  /** Added to an offset in the current chunk, it gives the position. */
  private long positionBias;

  /** The header of the message that was accepted last. */
  private long header;

  /** How far that message's frame is from the next. */
  private int step;

  /** Up to this offset, a frame with that same header needs no checks, and has the same step. */
  private int repeatsFitUpTo = NO_REPEATS;

  /** The function tells where the chunk with a given number starts. */
  public FrameCursor(Segment segment, Chunks chunks, LongToIntFunction chunkOffsets) {
    this.chunkOffsets = chunkOffsets;
    this.segment = segment;
    this.chunks = chunks;
    memory = segment.memory();
    maxMessageSize = chunks.maxMessageSize();
  }

  /** Moves to a frame of a chunk. Both offsets count from the start of the file. */
  public void moveTo(long number, int chunkOffset, int frameOffset) {
    chunkNumber = number;
    tag = Frame.tagOf(number);
    limit = chunks.limit(chunkOffset);
    offset = frameOffset;
    repeatsFitUpTo = NO_REPEATS;
    positionBias = number * chunks.length() - chunkOffset;
  }

  public long chunkNumber() {
    return chunkNumber;
  }

  /** Returns the chunk's number times the chunk length, plus the offset within the chunk. */
  public long position() {
    return positionBias + offset;
  }

  /** Reads the word where the next header will be. */
  public long peek() {
    // Acquire "frame": pairs with the sender's release of the header.
    return memory.getLongAcquire(offset);
  }

  /** Tells whether a word from {@link #peek} is a header, and so its frame is complete. */
  public boolean isCommitted(long word) {
    return Frame.bears(word, tag);
  }

  /** Tells whether a word from {@link #peek} says that the frames go on in the next chunk. */
  public boolean isLink(long word) {
    return word == (tag | Frame.LINK);
  }

  /** Tells whether a word from {@link #peek} is a stream mark, in a place where one can be. */
  public boolean isMark(long word) {
    return Frame.isMark(word, tag) && Chunks.hasRoomForMark(offset, limit);
  }

  /** Tells whether a word from {@link #peek} is the mark of a writer that died. */
  public boolean isDeathMark(long word) {
    return word == (tag | Frame.WRITER_DIED);
  }

  /** Tells whether a committed word is the header of a message that keeps within its chunk. */
  public boolean isMessage(long word) {
    return !Frame.isControl(word) && chunks.fits(word, offset, limit);
  }

  /**
   * Acts as {@link #accept} if a word from {@link #peek} is the header of a message with no more
   * parts to follow. For any other word it does nothing, and returns false.
   */
  public boolean tryAcceptLastPart(long word) {
    // If this header equals the last one, keep using the old value. The next frame's offset then
    // depends on no load from the file, so the CPU can fetch several frames in parallel.
    return (word == header && offset <= repeatsFitUpTo) || tryAcceptNewHeader(word);
  }

  private boolean tryAcceptNewHeader(long word) {
    int length = Frame.length(word);
    if (!Frame.isLastPart(word, tag) || length > maxMessageSize || length > limit - offset) {
      return false;
    }
    header = word;
    step = Frame.next(offset, word) - offset;
    // A spread frame that starts inside a cache line has a step of its own.
    repeatsFitUpTo = step == Frame.next(0, word) ? limit - length : NO_REPEATS;
    return true;
  }

  public long header() {
    return header;
  }

  public int step() {
    return step;
  }

  public int repeatsFitUpTo() {
    return repeatsFitUpTo;
  }

  /** Counts the messages from here on, up to {@code most}. It stops at a stream mark. */
  public int countWaiting(int most) {
    long number = chunkNumber;
    int end = limit;
    int count = 0;
    for (int at = offset; count < most; ) {
      // Acquire "frame": pairs with the sender's release of the header.
      long word = memory.getLongAcquire(at);
      long chunkTag = Frame.tagOf(number);
      if (word == (chunkTag | Frame.LINK) && number - chunkNumber < most) {
        int start = chunkOffsets.applyAsInt(++number);
        at = start + Chunks.FRAMES_OFFSET;
        end = chunks.limit(start);
      } else if (Frame.bears(word, chunkTag)
          && !Frame.isControl(word)
          && chunks.fits(word, at, end)) {
        at = Frame.next(at, word);
        count++;
      } else {
        break;
      }
    }
    return count;
  }

  /** Makes the message with this committed header the current one, or throws if it is none. */
  public void accept(long word) {
    if (!isMessage(word)) {
      throw impossible(word);
    }
    header = word;
    step = Frame.next(offset, word) - offset;
    repeatsFitUpTo = NO_REPEATS;
  }

  /** Returns which of {@link Frame}'s stream marks a committed word is, or throws if it is none. */
  public long mark(long word) {
    if (!isMark(word)) {
      throw impossible(word);
    }
    return word ^ tag;
  }

  public int offset() {
    return offset;
  }

  public int payloadOffset() {
    return offset + Frame.HEADER_LENGTH;
  }

  public int length() {
    return Frame.length(header);
  }

  public int type() {
    return Frame.type(header);
  }

  /** Tells whether more parts of the current message's batch follow. */
  public boolean hasMoreParts() {
    return (header & Frame.MORE) != 0;
  }

  /** Moves beyond the current message. */
  public void passMessage() {
    offset += step;
  }

  /** Does likewise, given the next frame's offset. */
  public void passMessage(int next) {
    offset = next;
  }

  /** Moves beyond a stream mark. */
  public void passMark() {
    offset += Frame.HEADER_LENGTH;
    repeatsFitUpTo = NO_REPEATS;
  }

  /**
   * Takes the current frame's cache lines out of the sender's cache, which makes their reuse
   * cheaper. It stores to the frame, so the caller must be keeping the sender from reusing the
   * chunk.
   */
  public void evictFromSender(ReadPacer pacer) {
    evictFromSender(memory, pacer, offset, header);
  }

  /** Does likewise, given the frame's offset and header. */
  public static void evictFromSender(Memory memory, ReadPacer pacer, int at, long acceptedHeader) {
    // Release "stored back": pairs with each acquire of the header. Whoever reads this store in
    // place of the sender's must still see the payload.
    memory.putLongRelease(at, acceptedHeader);
    int beyondFirstLine = Frame.HEADER_LENGTH + Frame.length(acceptedHeader) - Memory.CACHE_LINE;
    if (beyondFirstLine > 0) {
      pacer.storeBack(at + Memory.CACHE_LINE, beyondFirstLine);
    }
  }

  private RingpipeException impossible(long word) {
    return segment.damaged(
        Frame.isControl(word)
            ? "the frame at offset "
                + offset
                + " has the unknown or misplaced header 0x"
                + Long.toHexString(word)
            : "the message at offset "
                + offset
                + " has length "
                + Frame.length(word)
                + ", where at most "
                + Math.max(0, Math.min(segment.shape().maxMessageSize(), limit - offset))
                + " was expected");
  }
}
