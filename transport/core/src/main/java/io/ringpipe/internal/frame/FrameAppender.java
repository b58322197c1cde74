package io.ringpipe.internal.frame;

import io.ringpipe.internal.memory.Memory;
import io.ringpipe.internal.wait.Doorbell;
import io.ringpipe.internal.wait.SpreadHint;
import org.jspecify.annotations.Nullable;

/** The sender's place in the frames of a pipe or broadcast, where it adds the next one. */
public final class FrameAppender {
  /** A sender of short messages prefetches this many bytes at once. A power of two. */
  private static final int FETCH_LENGTH = 512;

  private final Memory memory;
  private final Chunks chunks;
  private final int maxMessageSize;

  private long chunkNumber;
  private int chunkOffset;
  private long tag;
  private int limit;

  /**
   * Where the next frame starts. While receivers can see the word there, it never has this chunk's
   * tag, so it cannot look like a header.
   */
  private int offset;

  /** How many messages the channel has had before that. */
  private long messages;

  /** Starts where a walk of the last chunk found the end of the frames. */
  public FrameAppender(
      Memory memory, Chunks chunks, long chunkNumber, int chunkOffset, FrameWalk end) {
    this.memory = memory;
    this.chunks = chunks;
    maxMessageSize = chunks.maxMessageSize();
    messages = end.messages();
    moveTo(chunkNumber, chunkOffset, end.offset());
  }

  private void moveTo(long number, int start, int frameOffset) {
    chunkNumber = number;
    chunkOffset = start;
    tag = Frame.tagOf(number);
    limit = chunks.limit(start);
    offset = frameOffset;
  }

  public long chunkNumber() {
    return chunkNumber;
  }

  /** Returns where the next frame's header goes. */
  public int offset() {
    return offset;
  }

  public int payloadOffset() {
    return offset + Frame.HEADER_LENGTH;
  }

  /** Returns the chunk's number times the chunk length, plus the offset within the chunk. */
  public long position() {
    return chunkNumber * chunks.length() + (offset - chunkOffset);
  }

  public long messages() {
    return messages;
  }

  public boolean hasRoomFor(int length) {
    return length <= limit - offset;
  }

  public boolean hasRoomForMark() {
    return Chunks.hasRoomForMark(offset, limit);
  }

  /** Copies and commits a message, unless it is too long for the chunk or the channel. */
  public boolean tryAppend(int type, byte @Nullable [] array, long source, int length) {
    if (length > limit - offset || length > maxMessageSize) {
      return false;
    }
    memory.copyIn(offset + Frame.HEADER_LENGTH, array, source, length);
    commit(type, length);
    return true;
  }

  /** Makes the message whose payload is in place visible, and wakes the receivers. */
  public void commit(int type, int length) {
    Memory memory = this.memory;
    int start = offset;
    long header = passMessage(type, length, true);
    // Release "frame": pairs with the acquire of each header in FrameCursor.peek and FrameWalk.
    memory.putLongRelease(start, header);
    Doorbell.ringForData(memory);
    if ((start ^ offset) >= FETCH_LENGTH && (header & Frame.SPREAD) == 0 && length < FETCH_LENGTH) {
      fetchAhead();
    }
  }

  /**
   * Prefetches the next cache lines for writing, in parallel. Otherwise each message's stores would
   * wait for a line that the receiver has read, one transfer after another.
   */
  private void fetchAhead() {
    int first = (offset & -Memory.CACHE_LINE) + Memory.CACHE_LINE;
    if (first + FETCH_LENGTH <= limit) {
      memory.fetchLinesForWritingAt(
          memory.address(first, FETCH_LENGTH), FETCH_LENGTH / Memory.CACHE_LINE);
    }
  }

  /** Moves beyond a message and returns its header, which the caller has yet to store. */
  public long passMessage(int type, int length, boolean maySpread) {
    long header = Frame.message(tag, type, length);
    int next;
    if (maySpread && SpreadHint.isSet(memory)) {
      header |= Frame.SPREAD;
      next = Frame.nextLine(offset, length);
      blank(next, tag);
    } else {
      next = Frame.nextWord(offset, length);
      // Store without loading first: a load would fetch the line for reading, and the store would
      // fetch it again.
      memory.putLong(next, 0);
    }
    offset = next;
    messages++;
    return header;
  }

  /** Moves beyond a stream mark and returns its header, which the caller has yet to store. */
  public long passMark(long mark) {
    offset += Frame.HEADER_LENGTH;
    blank(offset, tag);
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
    blank(offset, tag);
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
  private void blank(int at, long chunkTag) {
    if (Frame.bears(memory.getLong(at), chunkTag)) {
      memory.putLong(at, 0);
    }
  }
}
