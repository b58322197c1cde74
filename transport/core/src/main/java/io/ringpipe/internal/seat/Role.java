package io.ringpipe.internal.seat;

import java.util.Locale;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** What an end does. The codes are part of the format. */
public enum Role {
  WRITER(1, Side.SENDS),
  READER(2, Side.RECEIVES),
  PRODUCER(3, Side.SENDS),
  CONSUMER(4, Side.RECEIVES),
  PUBLISHER(5, Side.SENDS),
  SUBSCRIBER(6, Side.RECEIVES),
  /** A user of a lock or counter, where all are alike. */
  USER(7, Side.NEITHER),
  CLIENT(8, Side.SENDS),
  SERVER(9, Side.RECEIVES),
  APPENDER(10, Side.SENDS);

  /** Ends on opposite sides are each other's peers. */
  enum Side {
    SENDS,
    RECEIVES,
    NEITHER;

    boolean faces(Side other) {
      return this != other && this != NEITHER && other != NEITHER;
    }
  }

  private static final Role[] ALL = values();

  final int code;
  final Side side;

  Role(int code, Side side) {
    this.code = code;
    this.side = side;
  }

  private static @Nullable Role ofCode(int code) {
    for (Role role : ALL) {
      if (role.code == code) {
        return role;
      }
    }
    return null;
  }

  static Side sideOf(int code) {
    Role role = ofCode(code);
    return role == null ? Side.NEITHER : role.side;
  }

  static String nameOf(int code) {
    return Objects.toString(ofCode(code), "unknown");
  }

  @Override
  public String toString() {
    return name().toLowerCase(Locale.ROOT);
  }
}
