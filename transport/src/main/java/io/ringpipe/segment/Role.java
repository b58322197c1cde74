package io.ringpipe.segment;

import java.util.Arrays;
import java.util.Locale;

/** What an end does. The codes are part of the format: odd ones send, even ones receive. */
public enum Role {
  WRITER(1),
  READER(2),
  PRODUCER(3),
  CONSUMER(4),
  PUBLISHER(5),
  SUBSCRIBER(6),
  /** A user of a lock or counter, where all are alike. */
  USER(7);

  final int code;

  Role(int code) {
    this.code = code;
  }

  static String nameOf(int code) {
    return Arrays.stream(values())
        .filter(role -> role.code == code)
        .map(Role::toString)
        .findAny()
        .orElse("unknown");
  }

  @Override
  public String toString() {
    return name().toLowerCase(Locale.ROOT);
  }
}
