package io.ringpipe.heap;

/**
 * A node's index and a version tag in one word. Every change raises the tag, so a stalled thread's
 * CAS fails even if the same index has come back.
 *
 * <pre>
 *  63           32 31            0
 * |      tag      |     index     |
 * </pre>
 */
final class Tagged {
  /** The index of no node. */
  static final int NONE = -1;

  private Tagged() {}

  static long initial(int index) {
    return Integer.toUnsignedLong(index);
  }

  /** Returns the next version of the word, pointing at the given index. */
  static long next(long word, int index) {
    return ((long) (tag(word) + 1) << Integer.SIZE) | Integer.toUnsignedLong(index);
  }

  static int index(long word) {
    return (int) word;
  }

  static int tag(long word) {
    return (int) (word >>> Integer.SIZE);
  }
}
