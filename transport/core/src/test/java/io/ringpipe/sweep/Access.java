package io.ringpipe.sweep;

import java.util.function.Predicate;

/** Something that a participant has just done to the file, after which it can be stopped. */
record Access(Kind kind, int offset, long value) {
  enum Kind {
    LOAD,
    STORE,
    FAILED_CAS,
    FENCE,
    /** The first half of a copy into the file, or of filling a claim. */
    HALF_WRITTEN,
    /** The first half of a copy out of the file. */
    HALF_READ,
    /** A point in the user's own code, such as the middle of a handler. */
    USER_CODE
  }

  static final Access USER_CODE = new Access(Kind.USER_CODE, -1, 0);

  /** Tells whether dying here differs from dying at the point before. */
  boolean isCrashPoint() {
    return kind == Kind.STORE || kind == Kind.HALF_WRITTEN || kind == Kind.USER_CODE;
  }

  static Predicate<Access> storeTo(int offset) {
    return access -> access.kind == Kind.STORE && access.offset == offset;
  }

  /** Matches the nth access, counted from 1, of those that a filter lets through. */
  static Predicate<Access> nth(int n, Predicate<Access> filter) {
    int[] seen = {0};
    return access -> filter.test(access) && ++seen[0] == n;
  }

  @Override
  public String toString() {
    return kind + " at " + offset + " (0x" + Long.toHexString(value) + ")";
  }
}
