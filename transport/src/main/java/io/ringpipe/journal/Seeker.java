package io.ringpipe.journal;

import io.ringpipe.RingpipeException;
import java.util.function.Predicate;

/**
 * Places cursors. It bisects the files, then a file's checkpoints, and walks at most one block, so
 * the cost hardly grows with the journal.
 */
final class Seeker {
  private final DataFiles files;
  private final Control control;
  private final Trust trust;

  /** Whether a damaged oldest file, or a damaged place to resume at, is passed. */
  private final boolean skipsDamage;

  Seeker(DataFiles files, Trust trust) {
    this(files, trust, false);
  }

  Seeker(DataFiles files, Trust trust, boolean skipsDamage) {
    this.skipsDamage = skipsDamage;
    this.files = files;
    control = files.control;
    this.trust = trust;
  }

  static Cursor oldest(DataFiles files) {
    return oldest(files, false);
  }

  private static Cursor oldest(DataFiles files, boolean skipsDamage) {
    while (true) {
      int oldest = files.control.oldest();
      DataFile file = files.tryOpen(oldest);
      Checkpoint start = file == null ? null : file.checkpoints.get(0);
      if (file != null && start == null && file.checkpoints.isWritten(0)) {
        start = DamageSkipper.startOfOldest(files, file);
      }
      if (file != null && start != null) {
        return new Cursor(files, file, start);
      }
      if (file != null) {
        files.release(file);
      }
      if (files.control.oldest() == oldest) {
        Cursor later = skipsDamage ? DamageSkipper.firstFileBehind(files, oldest) : null;
        if (later == null) {
          throw files.missing(oldest);
        }
        return later;
      }
    }
  }

  /** Goes to a message. If that is gone it goes to the oldest, and if it is to come, to the end. */
  Cursor toSequence(long sequence) {
    Cursor cursor = lastCheckpoint(checkpoint -> checkpoint.sequence() <= sequence);
    while (cursor.sequence < sequence && step(cursor, Long.MAX_VALUE)) {}
    return cursor;
  }

  /** Goes to a named reader's place, and reports damage that has taken that place. */
  Cursor resumeAt(long sequence) {
    Cursor cursor = toSequence(sequence);
    if (cursor.sequence > sequence && !skipsDamage) {
      Cursor again = lastCheckpoint(checkpoint -> checkpoint.sequence() <= sequence);
      RingpipeException damage = null;
      // Retention has done it if there is nothing to walk.
      while (again.sequence < sequence) {
        again.probes = true;
        long header = again.nextMessage();
        if (header == Cursor.NOTHING) {
          break;
        } else if (header == Cursor.DAMAGE) {
          damage = again.damage();
          DamageSkipper.skip(files, again);
        } else {
          damage = null;
          again.passMessage(header);
        }
      }
      again.release();
      if (damage != null) {
        throw damage;
      }
    }
    return cursor;
  }

  /** Goes to the first message of this time or later, or else to the end. */
  Cursor toTime(long time) {
    Cursor cursor = lastCheckpoint(checkpoint -> checkpoint.time() < time);
    while (step(cursor, time)) {}
    return cursor;
  }

  /** Goes to the first record that is not settled. */
  Cursor toEnd() {
    return toSequence(Long.MAX_VALUE);
  }

  /** Passes one message that is older than a time, or one stretch of damage. */
  private boolean step(Cursor cursor, long beforeTime) {
    cursor.probes = true;
    long header = cursor.nextMessage();
    if (header == Cursor.DAMAGE) {
      if (trust.takesForTornTail(cursor, control)) {
        return false;
      }
      DamageSkipper.skip(files, cursor);
      return true;
    }
    if (header == Cursor.NOTHING || cursor.timeOfMessage() >= beforeTime) {
      return false;
    }
    cursor.passMessage(header);
    return true;
  }

  /** Goes to the last checkpoint that passes a test, or to the oldest if none does. */
  Cursor lastCheckpoint(Predicate<Checkpoint> test) {
    long trusted = trust == Trust.WHOLE ? Long.MAX_VALUE : control.synced();
    Cursor cursor = lastFile(test.and(checkpoint -> checkpoint.position() <= trusted));
    Checkpoint last =
        cursor.file.checkpoints.last(test.and(checkpoint -> checkpoint.position() <= trusted));
    if (last != null) {
      cursor.moveTo(last);
    }
    cursor.distrustsClaims = trust == Trust.AFTER_RESTART;
    return cursor;
  }

  private Cursor lastFile(Predicate<Checkpoint> test) {
    int lastUsable = Integer.MAX_VALUE;
    while (true) {
      int oldest = control.oldest();
      Checkpoint best = null;
      // The newest is tried first, since most seeks are to the end.
      for (int low = oldest + 1, high = Math.min(lastUsable, control.newest()), middle = high;
          low <= high;
          middle = (low + high) >>> 1) {
        Checkpoint start = files.startOf(middle);
        if (start != null && test.test(start)) {
          best = start;
          low = middle + 1;
        } else {
          high = middle - 1;
        }
      }
      if (control.oldest() != oldest) {
        continue;
      }
      if (best == null) {
        return oldest(files, skipsDamage);
      }
      DataFile file = files.tryOpen(best.index());
      if (file != null) {
        return new Cursor(files, file, best);
      }
      if (control.oldest() == oldest) {
        // It is damaged. A walk from an earlier file comes to that, and knows the number.
        lastUsable = best.index() - 1;
      }
    }
  }
}
