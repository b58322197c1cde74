package io.ringpipe.internal.frame;

/**
 * The header word of a frame in a pipe or broadcast. The payload follows it, padded to 8 bytes.
 *
 * <pre>
 *  63      48 47      32    31       30      29   28        0
 * |   tag    |   type   | control | spread | more |  length  |
 * </pre>
 *
 * A receiver watches the word where the next frame will start, and takes it for a header once it
 * bears the chunk's tag. Old bytes could bear the tag too, so a sender blanks such a word before it
 * commits the frame that leads there.
 */
public final class Frame {
  public static final int HEADER_LENGTH = 8;

  /** More parts of the same batch follow. */
  public static final long MORE = 1L << 29;

  /** The frame is padded to a cache line, so that sparse messages do not share one. */
  static final long SPREAD = 1L << 30;

  /** The frame is no message: it has no payload, and its type says what it is. */
  private static final long CONTROL = 1L << 31;

  private static final int TYPE_SHIFT = 32;
  private static final int TAG_SHIFT = 48;
  private static final int LENGTH_MASK = (1 << 29) - 1;

  /** The frames go on in the next chunk. */
  public static final long LINK = CONTROL | 1L << TYPE_SHIFT;

  /** A pipe's writer has ended its stream. */
  public static final long END_OF_STREAM = CONTROL | 2L << TYPE_SHIFT;

  /** A pipe's writer has given its stream up. */
  public static final long BROKEN_STREAM = CONTROL | 3L << TYPE_SHIFT;

  /** The pipe's previous writer died, or closed, without marking its stream. */
  public static final long WRITER_DIED = CONTROL | 4L << TYPE_SHIFT;

  private Frame() {}

  /** Tells whether a header is one of a pipe's stream marks. */
  public static boolean isMark(long header, long tag) {
    long mark = header ^ tag;
    return mark == END_OF_STREAM || mark == BROKEN_STREAM || mark == WRITER_DIED;
  }

  /** Returns the bits that a chunk's headers bear. They are never all zero. */
  public static long tagOf(long chunkNumber) {
    return (0x8000 | chunkNumber) << TAG_SHIFT;
  }

  public static boolean bears(long word, long tag) {
    return (word ^ tag) >>> TAG_SHIFT == 0;
  }

  /** Tells in one comparison whether a word bears the tag, and is neither control nor "more". */
  static boolean isLastPart(long word, long tag) {
    return (word & (-1L << TAG_SHIFT | CONTROL | MORE)) == tag;
  }

  static long message(long tag, int type, int length) {
    return tag | (long) type << TYPE_SHIFT | length;
  }

  public static boolean isControl(long header) {
    return (header & CONTROL) != 0;
  }

  public static int length(long header) {
    return (int) header & LENGTH_MASK;
  }

  public static int type(long header) {
    return (int) (header >>> TYPE_SHIFT) & 0xffff;
  }

  /** Returns the offset of the frame after the one at {@code offset}. */
  public static int next(int offset, long header) {
    int length = length(header);
    return (int) (isSpread(header) ? nextLine(offset, length) : nextWord(offset, length));
  }

  static boolean isSpread(long header) {
    return (header & SPREAD) != 0;
  }

  // A mapping starts at a page, so these two take an address as well as an offset.

  static long nextWord(long frame, int length) {
    return (frame + length + (HEADER_LENGTH + 7)) & -8;
  }

  static long nextLine(long frame, int length) {
    return (frame + length + (HEADER_LENGTH + 63)) & -64;
  }
}
