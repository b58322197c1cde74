package io.ringpipe.internal.frame;

import io.ringpipe.internal.memory.Memory;
import io.ringpipe.internal.wait.Doorbell;
import io.ringpipe.internal.wait.SpreadHint;
import org.jspecify.annotations.Nullable;

/** The sender's place in the frames of a pipe or broadcast, where it adds the next one. */
public final class FrameAppender {
  /** Once in this many bytes, the sender reads the spread hint and prefetches. A power of two. */
  private static final int STRETCH_LENGTH = 512;

  private final Memory memory;
  private final long base;
  private final Chunks chunks;
  private final int maxMessageSize;
  private final Runnable prepareForLink;

  private long chunkNumber;
  private int chunkOffset;
  private long tag;

  /** The address that a frame's own plus its message's length must not pass. */
  private long limit;

  /**
   * The address of the next frame. While receivers can see the word there, it never has this
   * chunk's tag, so it cannot look like a header.
   */
  private long frame;

  /**
   * The limit for {@link #tryAppend}. Only {@link #commit} sets it. Every other move makes it 0,
   * since the caller may then be holding a header back.
   */
  private long appendLimit;

  /** What {@link #tryAppend} puts in every header: the tag, and "spread" if the hint said so. */
  private long commonBits;

  /** How many messages the channel has had before the next frame. */
  private long messages;

  /**
   * Starts where a walk of the last chunk found the end of the frames.
   *
   * @param prepareForLink runs after a lone message near a chunk's end, while the sender has time
   *     to spare. The message has gone by then, so it must not throw.
   */
  public FrameAppender(
      Memory memory,
      Chunks chunks,
      long chunkNumber,
      int chunkOffset,
      FrameWalk end,
      Runnable prepareForLink) {
    this.prepareForLink = prepareForLink;
    this.memory = memory;
    this.chunks = chunks;
    base = memory.address(0, 0);
    maxMessageSize = chunks.maxMessageSize();
    messages = end.messages();
    moveTo(chunkNumber, chunkOffset, end.offset());
  }

  private void moveTo(long number, int start, int frameOffset) {
    chunkNumber = number;
    chunkOffset = start;
    tag = Frame.tagOf(number);
    limit = base + chunks.limit(start);
    frame = base + frameOffset;
    appendLimit = 0;
  }

  public long chunkNumber() {
    return chunkNumber;
  }

  /** Returns where the next frame's header goes. */
  public int offset() {
    return (int) (frame - base);
  }

  public int payloadOffset() {
    return offset() + Frame.HEADER_LENGTH;
  }

  /** Returns the chunk's number times the chunk length, plus the offset within the chunk. */
  public long position() {
    return chunkNumber * chunks.length() + (offset() - chunkOffset);
  }

  public long messages() {
    return messages;
  }

  public boolean hasRoomFor(int length) {
    return frame + length <= limit;
  }

  public boolean hasRoomForMark() {
    return Chunks.hasRoomForMark(offset(), chunks.limit(chunkOffset));
  }

  /**
   * Copies and commits a message, or returns false if it must go through the caller's steps. That
   * is so if it is too long, or if the last frame was not committed at once.
   */
  public boolean tryAppend(int type, byte @Nullable [] array, long source, int length) {
    long start = frame;
    if (start + length > appendLimit || length > maxMessageSize) {
      return false;
    }
    Memory memory = this.memory;
    memory.copyInAt(start + Frame.HEADER_LENGTH, array, source, length);
    commit(memory, start, type, length);
    return true;
  }

  /**
   * Makes the message whose payload is in place visible, and wakes the receivers. The caller must
   * be holding no header back.
   */
  public void commit(int type, int length) {
    appendLimit = limit;
    commonBits = bitsByHint();
    commit(memory, frame, type, length);
  }

  private void commit(Memory memory, long start, int type, int length) {
    long header = Frame.message(commonBits, type, length);
    long next = pass(memory, start, length, header);
    // Release "frame": pairs with the acquire of each header in FrameCursor.peek and FrameWalk.
    memory.putLongReleaseAt(start, header);
    Doorbell.ringForData(memory);
    if ((start ^ next) >= STRETCH_LENGTH) {
      beginStretch(length);
    }
  }

  private void beginStretch(int length) {
    commonBits = bitsByHint();
    if (!Frame.isSpread(commonBits)) {
      fetchAhead(length);
    } else if (frame + STRETCH_LENGTH > limit) {
      prepareForLink.run();
    }
  }

  private long bitsByHint() {
    return SpreadHint.isSet(memory) ? tag | Frame.SPREAD : tag;
  }

  /**
   * Prefetches the next cache lines for writing, in parallel. Otherwise each short message's stores
   * would wait for a line that the receiver has read, one transfer after another.
   */
  private void fetchAhead(int length) {
    long first = (frame & -Memory.CACHE_LINE) + Memory.CACHE_LINE;
    if (length < STRETCH_LENGTH && first + STRETCH_LENGTH <= limit) {
      memory.fetchFourLinesForWritingAt(first);
      memory.fetchFourLinesForWritingAt(first + STRETCH_LENGTH / 2);
    }
  }

  /** Moves beyond a message and returns its header, which the caller has yet to store. */
  public long passMessage(int type, int length, boolean maySpread) {
    appendLimit = 0;
    long header = Frame.message(maySpread ? bitsByHint() : tag, type, length);
    pass(memory, frame, length, header);
    return header;
  }

  /** Moves beyond the message at an address, and returns the next frame's address. */
  private long pass(Memory memory, long start, int length, long header) {
    long next;
    if (Frame.isSpread(header)) {
      next = Frame.nextLine(start, length);
      blank(memory, next);
    } else {
      next = Frame.nextWord(start, length);
      // Store without loading first: a load would fetch the line for reading, and the store would
      // fetch it again.
      memory.putLongAt(next, 0);
    }
    frame = next;
    messages++;
    return next;
  }

  /** Moves beyond a stream mark and returns its header, which the caller has yet to store. */
  public long passMark(long mark) {
    appendLimit = 0;
    frame += Frame.HEADER_LENGTH;
    blank(memory, frame);
    return tag | mark;
  }

  /**
   * Moves to the start of an empty chunk that no receiver can reach yet. Returns the link that
   * leads there, which the caller has yet to store at the old {@link #offset}.
   */
  public long enterNextChunk(int start) {
    long link = tag | Frame.LINK;
    moveTo(chunkNumber + 1, start, start + Chunks.FRAMES_OFFSET);
    memory.putLong(start, messages);
    blank(memory, frame);
    return link;
  }

  /** Goes back over messages that no receiver can see, to a position in the chunk at start. */
  public void rewind(int count, long position, int start) {
    messages -= count;
    moveTo(position / chunks.length(), start, start + (int) (position % chunks.length()));
  }

  /**
   * Makes sure that a word cannot pass for a header. It reads first because the word may be on the
   * next cache line, and the commit would have to wait for a store to that.
   */
  private void blank(Memory memory, long address) {
    if (Frame.bears(memory.getLongAt(address), tag)) {
      memory.putLongAt(address, 0);
    }
  }
}
