package io.ringpipe.segment;

import io.ringpipe.RingpipeException;

/** A receiver of a pipe or broadcast, which follows frames through chunks. */
public abstract class FrameReceiver extends AbstractReceiver {
  protected final Chunks chunks;

  protected long chunkNumber;
  protected long tag;
  protected int limit;

  /** Where the current frame starts, or the next one between messages. */
  protected int cursor;

  /** The header of the message that was taken last. */
  protected long header;

  protected FrameReceiver(Segment segment, Chunks chunks) {
    super(segment);
    this.chunks = chunks;
  }

  /** Reads the word at the cursor. Acquire "frame": pairs with the sender's release of it. */
  protected final long wordAtCursor() {
    return memory.getLongAcquire(cursor);
  }

  /** Makes the message at the cursor the current one, once its length has been checked. */
  protected final void accept(long word) {
    if (!chunks.fits(word, cursor, limit)) {
      throw impossible(word);
    }
    header = word;
    messageOffset = cursor + Frame.HEADER_LENGTH;
    messageLength = Frame.length(word);
  }

  protected final RingpipeException impossible(long word) {
    return damaged(
        Frame.isControl(word)
            ? "the frame at offset "
                + cursor
                + " has the unknown or misplaced header 0x"
                + Long.toHexString(word)
            : "the message at offset "
                + cursor
                + " has length "
                + Frame.length(word)
                + ", where at most "
                + Math.max(0, Math.min(maxMessageSize, limit - cursor))
                + " was expected");
  }

  /**
   * Readies the current frame's cache lines for their reuse. Only for an end that holds the chunk.
   */
  protected final void evictFrameFromSender() {
    // A lone message gains nothing by it.
    if ((header & Frame.SPREAD) == 0) {
      int beyondFirstLine = Frame.HEADER_LENGTH + messageLength - Memory.CACHE_LINE;
      memory.evictFromOthers(cursor, header);
      if (beyondFirstLine > 0) {
        memory.evictRangeFromOthers(cursor + Memory.CACHE_LINE, beyondFirstLine);
      }
    }
  }

  protected final void moveTo(long number, int chunkOffset, int frameOffset) {
    chunkNumber = number;
    tag = Frame.tagOf(number);

    limit = chunks.limit(chunkOffset);
    cursor = frameOffset;
  }

  @Override
  public final int type() {
    return Frame.type(header);
  }
}
