package io.ringpipe.internal.frame;

import io.ringpipe.internal.memory.Memory;

/** Steps through the committed frames of one chunk, for recovery, joining and inspection. */
public final class FrameWalk {
  /** Why a walk stopped. */
  public enum Stop {
    /** It reached the offset or count that it was asked for. */
    TARGET,
    /** No more frames are committed. */
    END,
    /** The frames go on in the next chunk. */
    LINK,
    /** It met an impossible header: the file is damaged, or the chunk was reused meanwhile. */
    NONSENSE
  }

  private final Memory memory;
  private final Chunks chunks;
  private int offset;
  private long messages;
  private boolean afterMark;

  public FrameWalk(Memory memory, Chunks chunks) {
    this.memory = memory;
    this.chunks = chunks;
  }

  /** Walks a whole chunk. */
  public Stop walk(long chunkNumber, int chunkOffset) {
    return walk(chunkNumber, chunkOffset, Integer.MAX_VALUE, Long.MAX_VALUE);
  }

  /** Walks a chunk until {@link #offset} or {@link #messages} reaches its target. */
  public Stop walk(long chunkNumber, int chunkOffset, int targetOffset, long targetMessages) {
    long tag = Frame.tagOf(chunkNumber);
    int limit = chunks.limit(chunkOffset);
    messages = memory.getLongAcquire(chunkOffset);
    offset = chunkOffset + Chunks.FRAMES_OFFSET;
    while (offset < targetOffset && messages < targetMessages) {
      long header = memory.getLongAcquire(offset);
      if (!Frame.bears(header, tag)) {
        return Stop.END;
      }
      if (header == (tag | Frame.LINK)) {
        return Stop.LINK;
      }
      afterMark = Frame.isMark(header, tag);
      if (afterMark
          ? !Chunks.hasRoomForMark(offset, limit)
          : Frame.isControl(header) || !chunks.fits(header, offset, limit)) {
        return Stop.NONSENSE;
      }
      messages += afterMark ? 0 : 1;
      offset = Frame.next(offset, header);
    }
    return Stop.TARGET;
  }

  /** Returns the offset of the header at which the walk stopped. */
  public int offset() {
    return offset;
  }

  /** Returns how many messages the channel had before that header. */
  public long messages() {
    return messages;
  }

  /**
   * Tells whether the last frame that was walked over, in this chunk or an earlier one, is a stream
   * mark.
   */
  public boolean isAfterMark() {
    return afterMark;
  }
}
