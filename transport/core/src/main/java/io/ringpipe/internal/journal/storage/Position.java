package io.ringpipe.internal.journal.storage;

/** A place in a journal, as one number that grows: the file's index, then the offset in it. */
public final class Position {
  /** Leaves room for the few indexes that are looked at beyond a file's own. */
  public static final int LAST_INDEX = Integer.MAX_VALUE - 15;

  private Position() {}

  public static long of(int index, int offset) {
    return (long) index << Integer.SIZE | offset;
  }

  public static int index(long position) {
    return (int) (position >>> Integer.SIZE);
  }

  public static int offset(long position) {
    return (int) position;
  }
}
