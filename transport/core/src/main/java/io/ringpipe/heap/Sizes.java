package io.ringpipe.heap;

/** The check on every size that a constructor takes. */
final class Sizes {
  static final int MAX = 1 << 30;

  private Sizes() {}

  static int checked(String name, int size) {
    if (size < 1 || size > MAX) {
      throw new IllegalArgumentException(name + " must be from 1 to " + MAX + ", but is " + size);
    }
    return size;
  }
}
