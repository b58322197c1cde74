package io.ringpipe.journal;

/** A place in a journal, as one number that grows: the file's index, then the offset in it. */
final class Position {
  private Position() {}

  static long of(int index, int offset) {
    return (long) index << Integer.SIZE | offset;
  }

  static int index(long position) {
    return (int) (position >>> Integer.SIZE);
  }

  static int offset(long position) {
    return (int) position;
  }
}
