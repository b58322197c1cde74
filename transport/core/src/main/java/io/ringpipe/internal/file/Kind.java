package io.ringpipe.internal.file;

import java.util.Locale;
import org.jspecify.annotations.Nullable;

/** What a file can hold. The codes are part of the format. */
public enum Kind {
  PIPE(1),
  RING(2),
  BROADCAST(3),
  BOARD(4),
  MUTEX(5),
  SPIN_LOCK(6),
  COUNTER(7),
  SERVICE(8),
  JOURNAL(9);

  final int code;

  Kind(int code) {
    this.code = code;
  }

  static @Nullable Kind ofCode(int code) {
    for (Kind kind : values()) {
      if (kind.code == code) {
        return kind;
      }
    }
    return null;
  }

  @Override
  public String toString() {
    return name().toLowerCase(Locale.ROOT).replace('_', '-');
  }
}
