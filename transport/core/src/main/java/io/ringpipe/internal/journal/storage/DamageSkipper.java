package io.ringpipe.internal.journal.storage;

import org.jspecify.annotations.Nullable;

/** Takes a cursor past damage, to the next message whose number is known. */
public final class DamageSkipper {
  private DamageSkipper() {}

  /** Moves a cursor past the damage that it has found, or throws if nothing lies after that. */
  public static void skip(DataFiles files, Cursor cursor) {
    Checkpoint next =
        cursor.isAtSeal()
            ? null
            : scanOf(files, cursor.file)
                .pointAfter(cursor.offset, cursor.sequence, true, cursor.time);
    if (next != null) {
      cursor.moveTo(next);
      return;
    }
    Cursor later = firstFileAfter(files, cursor.file.index);
    if (later == null) {
      throw cursor.unskippableDamage();
    }
    cursor.moveTo(later);
  }

  static DamageScan scanOf(DataFiles files, DataFile file) {
    Checkpoint next = files.startOf(file.index + 1);
    int[] end = {0};
    return new DamageScan(
        file,
        files.control.checkpoints(),
        next == null ? DamageScan.UNKNOWN : next.sequence(),
        () -> end[0] = end[0] > 0 ? end[0] : RawFile.endOfContent(file.path, 0, file.length()));
  }

  /** Goes to the start of the first later file that is fit to read, and is of this history. */
  public static @Nullable Cursor firstFileAfter(DataFiles files, int damaged) {
    // By the folder's names, since a damaged control file can claim billions of files.
    for (int index : files.indexesAfter(damaged)) {
      DataFile later = index <= files.control.newest() ? files.tryOpen(index) : null;
      if (later != null) {
        Checkpoint start = startOf(files, later);
        if (start != null) {
          return new Cursor(files, later, start);
        }
        files.release(later);
      }
    }
    return null;
  }

  /** Returns a file's first checkpoint. If that is damaged, it counts back from a later one. */
  public static @Nullable Checkpoint startOf(DataFiles files, DataFile file) {
    Checkpoint start = file.checkpoints.get(0);
    if (start != null) {
      return start;
    }
    long sequence = scanOf(files, file).numberAt(file.firstOffset());
    return sequence == DamageScan.UNKNOWN
        ? null
        : new Checkpoint(Position.of(file.index, file.firstOffset()), sequence, 0);
  }
}
