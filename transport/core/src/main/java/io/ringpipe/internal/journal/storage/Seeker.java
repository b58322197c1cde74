package io.ringpipe.internal.journal.storage;

import io.ringpipe.RingpipeException;
import java.util.function.Predicate;

/**
 * Places cursors. It bisects the files, then a file's checkpoints, and walks at most one block, so
 * the cost hardly grows with the journal.
 */
public final class Seeker {
  private final DataFiles files;
  private final Control control;
  private final TailState tail;

  /** Whether a damaged oldest file, or a damaged place to resume at, is passed. */
  private final boolean skipsDamage;

  public Seeker(DataFiles files, TailState tail) {
    this(files, tail, false);
  }

  public Seeker(DataFiles files, TailState tail, boolean skipsDamage) {
    this.skipsDamage = skipsDamage;
    this.files = files;
    control = files.control;
    this.tail = tail;
  }

  /** Returns a seeker for files that were just opened, which knows how far they were written. */
  public static Seeker surveying(DataFiles files, boolean skipsDamage) {
    TailState tail = TailState.of(files.control);
    if (tail == TailState.INTACT) {
      files.surveyEnd();
    }
    return new Seeker(files, tail, skipsDamage);
  }

  public TailState tail() {
    return tail;
  }

  public static Cursor oldest(DataFiles files) {
    return oldest(files, false);
  }

  public static Cursor oldest(DataFiles files, boolean skipsDamage) {
    while (true) {
      int oldest = files.control.oldest();
      DataFile file = files.tryOpen(oldest);
      Checkpoint start = file == null ? null : DamageSkipper.startOf(files, file);
      if (file != null && start != null) {
        return new Cursor(files, file, start);
      }
      if (file != null) {
        files.release(file);
      }
      if (files.control.oldest() == oldest) {
        Cursor later = skipsDamage ? DamageSkipper.firstFileAfter(files, oldest) : null;
        if (later == null) {
          throw files.missing(oldest);
        }
        return later;
      }
    }
  }

  /** Goes to a message. If that is gone it goes to the oldest, and if it is to come, to the end. */
  public Cursor toSequence(long sequence) {
    Cursor cursor = lastCheckpoint(checkpoint -> checkpoint.sequence() <= sequence);
    while (cursor.sequence < sequence && step(cursor, sequence, Long.MAX_VALUE)) {}
    return cursor;
  }

  /** Goes to a named reader's place, and reports damage that has taken that place. */
  public Cursor resumeAt(long sequence) {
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
        } else if (again.sequence < sequence) {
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
  public Cursor toTime(long time) {
    Cursor cursor = lastCheckpoint(checkpoint -> checkpoint.time() < time);
    while (step(cursor, Long.MAX_VALUE, time)) {}
    return cursor;
  }

  /** Goes to the first record that is not settled. */
  public Cursor toEnd() {
    return toSequence(Long.MAX_VALUE);
  }

  /** Takes a cursor there. If damage reaches the end, it throws and leaves the cursor at that. */
  void walkToEnd(Cursor cursor) {
    while (step(cursor, Long.MAX_VALUE, Long.MAX_VALUE)) {}
  }

  /** Passes one message that comes before a number and a time, or one stretch of damage. */
  private boolean step(Cursor cursor, long beforeSequence, long beforeTime) {
    cursor.probes = true;
    long header = cursor.nextMessage();
    if (header == Cursor.DAMAGE) {
      if (tail.takesForTornTail(cursor, control)) {
        return false;
      }
      DamageSkipper.skip(files, cursor);
      return true;
    }
    if (header == Cursor.NOTHING
        || cursor.sequence >= beforeSequence
        || cursor.timeOfMessage() >= beforeTime) {
      return false;
    }
    cursor.passMessage(header);
    return true;
  }

  /** Goes to the last checkpoint that passes a test, or to the oldest if none does. */
  public Cursor lastCheckpoint(Predicate<Checkpoint> test) {
    long trusted = tail.doubtedFrom(control);
    Cursor cursor = lastFile(test.and(checkpoint -> checkpoint.position() <= trusted));
    Checkpoint last =
        cursor.file.checkpoints.last(test.and(checkpoint -> checkpoint.position() <= trusted));
    if (last != null) {
      cursor.moveTo(last);
    }
    cursor.tail = tail;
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
