package io.ringpipe.segment;

/** The one sender of a pipe or broadcast, which appends frames to a chunk. */
public abstract class FrameSender extends AbstractSender {

  protected final Chunks chunks;

  protected long chunkNumber;
  protected long tag;
  protected int limit;

  /** Where the next frame starts. The word there never bears the tag while receivers can see it. */
  protected int cursor;

  /** How many messages the channel has had before the cursor. */
  protected long messages;

  protected FrameSender(Segment segment, Chunks chunks) {
    super(segment);
    this.chunks = chunks;
  }

  /** Moves on to an empty chunk, unless none is free. */
  protected abstract boolean nextChunk();

  @Override
  protected final int reserve(int length) {
    return length <= limit - cursor || nextChunk() ? cursor + Frame.HEADER_LENGTH : FULL;
  }

  @Override
  protected void publish(int length) {
    int start = cursor;
    // Release "frame": pairs with the acquire of each header by receivers and by FrameWalk.
    memory.putLongRelease(start, seal(length, true));
    Doorbell.ringForData(memory);
  }

  @Override
  protected final void abandon() {
    // Nothing was committed, and the next frame takes the same place.
  }

  /** Moves the cursor past a message and returns its header, which the caller has yet to store. */
  protected final long seal(int length, boolean maySpread) {
    long header = Frame.message(tag, type, length);
    int next;
    if (maySpread && Pacer.isSparse(memory)) {
      header |= Frame.SPREAD;
      next = Frame.nextLine(cursor, length);
      blank(next, tag);
    } else {
      next = Frame.nextWord(cursor, length);
      // No look first: a load would fetch the line for reading, and the next store fetch it again.
      memory.putLong(next, 0);
    }
    cursor = next;
    messages++;
    return header;
  }

  /**
   * Makes sure that a word cannot pass for a header. It reads first because the word may be on the
   * next cache line, and the commit would have to wait for a store to that.
   */
  protected final void blank(int offset, long chunkTag) {
    if (Frame.bears(memory.getLong(offset), chunkTag)) {
      memory.putLong(offset, 0);
    }
  }

  /** Readies an empty chunk that no receiver can reach yet. */
  protected final void prepareChunk(long number, int chunkOffset) {
    memory.putLong(chunkOffset, messages);
    blank(chunkOffset + Chunks.FRAMES_OFFSET, Frame.tagOf(number));
  }

  protected final void moveTo(long number, int chunkOffset, int frameOffset) {
    chunkNumber = number;
    tag = Frame.tagOf(number);
    limit = chunks.limit(chunkOffset);
    cursor = frameOffset;
  }

  @Override
  protected final long progress() {
    return messages;
  }
}
