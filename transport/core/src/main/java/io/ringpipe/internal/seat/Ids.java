package io.ringpipe.internal.seat;

import io.ringpipe.internal.file.Header;
import io.ringpipe.internal.file.MappedFile;

/**
 * Proof of life and death. Each end draws an id that is never reused, and locks the byte that it
 * names. The kernel drops that lock when the end closes or its process dies, and at no other time.
 */
final class Ids {
  private final MappedFile file;
  private long own;

  Ids(MappedFile file) {
    this.file = file;
  }

  /** Returns this end's id, or 0 for a view. */
  long own() {
    return own;
  }

  long lastDrawn() {
    return file.memory().getLongAcquire(Header.LAST_ID_OFFSET);
  }

  /** Draws an id and locks it. That fails only while a remover holds every id. */
  boolean tryDraw() {
    long drawn = file.memory().getAndAddLong(Header.LAST_ID_OFFSET, 1) + 1;
    if (drawn < 1 || drawn > Header.MAX_ID) {
      throw file.damaged(
          "its next id is " + drawn + ", where 1 to " + Header.MAX_ID + " was expected");
    }
    if (!file.tryLock(drawn)) {
      return false;
    }
    own = drawn;
    return true;
  }

  boolean isAlive(long id) {
    return id != 0 && (id == own || file.isLocked(id & Header.MAX_ID));
  }
}
