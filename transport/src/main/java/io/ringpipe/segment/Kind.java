package io.ringpipe.segment;

import java.util.Arrays;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/** What a file holds. The codes are part of the format. */
public enum Kind {
  PIPE(1),
  RING(2),
  BROADCAST(3),
  BOARD(4),
  MUTEX(5),
  SPIN_LOCK(6),
  COUNTER(7);

  final int code;

  Kind(int code) {
    this.code = code;
  }

  static @Nullable Kind ofCode(int code) {
    return Arrays.stream(values()).filter(kind -> kind.code == code).findAny().orElse(null);
  }

  @Override
  public String toString() {
    return name().toLowerCase(Locale.ROOT).replace('_', '-');
  }
}
