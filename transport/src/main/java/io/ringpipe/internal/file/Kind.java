package io.ringpipe.internal.file;

import java.util.Locale;
import org.jspecify.annotations.Nullable;

/**
 * The registry of what a file can hold. A new kind adds one line here: its code, which is part of
 * the format, and its description's public type. That is a name and not a class, so that this
 * package does not depend on the kinds.
 */
public enum Kind {
  PIPE(1, "io.ringpipe.pipe.Pipe"),
  RING(2, "io.ringpipe.ring.Ring"),
  BROADCAST(3, "io.ringpipe.broadcast.Broadcast"),
  BOARD(4, "io.ringpipe.board.Board"),
  MUTEX(5, "io.ringpipe.sync.SharedMutex"),
  SPIN_LOCK(6, "io.ringpipe.sync.SharedSpinLock"),
  COUNTER(7, "io.ringpipe.sync.SharedCounter"),
  SERVICE(8, "io.ringpipe.service.Service"),
  JOURNAL(9, "io.ringpipe.journal.Journal");

  final int code;
  private final String descriptionType;

  Kind(int code, String descriptionType) {
    this.code = code;
    this.descriptionType = descriptionType;
  }

  static @Nullable Kind ofCode(int code) {
    for (Kind kind : values()) {
      if (kind.code == code) {
        return kind;
      }
    }
    return null;
  }

  /** Returns the name of the interface whose static {@code at} and {@code named} describe one. */
  public String descriptionType() {
    return descriptionType;
  }

  @Override
  public String toString() {
    return name().toLowerCase(Locale.ROOT).replace('_', '-');
  }
}
