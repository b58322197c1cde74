package io.ringpipe.internal.frame;

import io.ringpipe.internal.file.Layout;
import io.ringpipe.internal.file.Settings;
import io.ringpipe.internal.file.Shape;
import org.agrona.BitUtil;

/**
 * The equal chunks in which a pipe or broadcast keeps its frames. Chunk numbers only grow; a
 * chunk's index says where in the file it is. No frame crosses a chunk's end.
 *
 * <pre>
 *            0  how many messages came before this chunk
 *            8  a pipe's notes on its streams
 *           64  frames
 * length - 64   the last place for a header after a message; room for marks and the link
 * </pre>
 */
public final class Chunks {
  public static final int FRAMES_OFFSET = 64;

  /** The top byte of a chunk's count of messages, which is 0 for years to come. */
  public static final int ZERO_BYTE_OFFSET = 7;

  private static final int TAIL_LENGTH = 64;
  private static final int DEFAULT_PAYLOAD_BYTES = 64 * 1024;

  private final int firstOffset;
  private final int length;
  private final int count;
  private final int maxMessageSize;

  /** Divides a capacity into chunks, which start at or soon after the given offset. */
  public Chunks(Shape shape, int freeOffset) {
    firstOffset = BitUtil.align(freeOffset, Layout.WORD_SPACING);
    length =
        FRAMES_OFFSET
            + BitUtil.align(Frame.HEADER_LENGTH + payloadBytesPerChunk(shape), 64)
            + TAIL_LENGTH;
    count = countFor(shape);
    maxMessageSize = shape.maxMessageSize();
  }

  private static int payloadBytesPerChunk(Shape shape) {
    return (int)
        Math.max(shape.maxMessageSize(), Math.min(DEFAULT_PAYLOAD_BYTES, shape.capacity() / 8));
  }

  public static int countFor(Shape shape) {
    Settings.requireChannelSizes(shape);
    return (int) (shape.capacity() / payloadBytesPerChunk(shape));
  }

  int maxMessageSize() {
    return maxMessageSize;
  }

  public int count() {
    return count;
  }

  public int length() {
    return length;
  }

  /** Returns where a chunk starts; for {@link #count}, where the last one ends. */
  public int offset(int index) {
    return firstOffset + index * length;
  }

  /** Returns the bound that a message's header offset plus its length must not pass. */
  public int limit(int chunkOffset) {
    return chunkOffset + length - TAIL_LENGTH - Frame.HEADER_LENGTH;
  }

  /** Tells whether a message's header, found at an offset, keeps within its chunk. */
  public boolean fits(long header, int offset, int limit) {
    int messageLength = Frame.length(header);
    return messageLength <= maxMessageSize && messageLength <= limit - offset;
  }

  /** Tells whether a stream mark at an offset leaves room for the header after it. */
  public static boolean hasRoomForMark(int offset, int limit) {
    return offset < limit + TAIL_LENGTH;
  }
}
