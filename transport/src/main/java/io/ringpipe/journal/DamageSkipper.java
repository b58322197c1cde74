package io.ringpipe.journal;

import org.jspecify.annotations.Nullable;

/**
 * Finds the first whole record behind damage. A record's check covers its place, so none is faked.
 */
final class DamageSkipper {
  private static final int NOWHERE = -1;

  private DamageSkipper() {}

  /** Moves a cursor past the damage that it has found, or throws if nothing lies behind that. */
  static void skip(DataFiles files, Cursor cursor) {
    DataFile file = cursor.file;
    Checkpoint known = checkpointBehind(files, file, cursor.offset);
    long synced = files.control.synced();
    int bound =
        known != null
            ? known.offset()
            : Position.index(synced) == file.index && synced > cursor.position()
                ? Position.offset(synced)
                : NOWHERE;
    int next = cursor.isAtSeal() ? NOWHERE : recordBehind(file, cursor.offset, bound);
    if (next == NOWHERE) {
      enterLaterFile(files, cursor);
      return;
    }
    if (known == null) {
      known = files.startOf(file.index + 1);
    }
    cursor.offset = next;
    // The damage may span several messages. A checkpoint tells how many; without one it counts as
    // one.
    cursor.sequence =
        known == null
            ? cursor.sequence + 1
            : Math.max(cursor.sequence, known.sequence() - countMessages(file, next, bound));
  }

  /**
   * Returns the file's next checkpoint. In its last block, only the last sync may have left one.
   */
  private static @Nullable Checkpoint checkpointBehind(DataFiles files, DataFile file, int offset) {
    Checkpoint indexed = file.checkpoints.firstBehind(offset);
    if (indexed != null) {
      return indexed;
    }
    Checkpoint synced = files.control.syncedCheckpoint();
    return synced != null && synced.index() == file.index && synced.offset() > offset
        ? synced
        : null;
  }

  private static int recordBehind(DataFile file, int damaged, int bound) {
    long header = file.header(damaged);
    int declared = file.fits(damaged, header) ? damaged + Records.room(header) : NOWHERE;
    int last = bound == NOWHERE ? file.limit : Math.min(bound, file.limit);
    for (int offset = damaged + Long.BYTES; offset <= last; offset += Long.BYTES) {
      long found = file.header(offset);
      if (offset == bound
          || file.isWholeMessage(offset, found)
          || file.isWholePadding(offset, found)
          || (offset == declared && Records.isClaim(found) && file.fits(offset, found))) {
        return offset;
      }
    }
    return declared != NOWHERE && file.header(declared) == Records.FREE ? declared : NOWHERE;
  }

  /** Counts up to a bound or the seal. Further damage counts as one message. */
  private static int countMessages(DataFile file, int from, int bound) {
    int count = 0;
    for (int offset = from; offset != NOWHERE && offset != bound; ) {
      long header = file.header(offset);
      if (file.isWholePadding(offset, header)) {
        offset = Records.isSeal(header) ? NOWHERE : offset + Records.room(header);
      } else {
        count++;
        offset =
            file.isWholeMessage(offset, header)
                ? offset + Records.room(header)
                : recordBehind(file, offset, bound);
      }
    }
    return count;
  }

  private static void enterLaterFile(DataFiles files, Cursor cursor) {
    Cursor later = firstFileBehind(files, cursor.file.index);
    if (later == null) {
      throw cursor.damageToTheEnd();
    }
    cursor.moveTo(later);
  }

  /** Goes to the start of the first later file that is fit to read. */
  static @Nullable Cursor firstFileBehind(DataFiles files, int damaged) {
    // By the folder's names, since a damaged control file can claim billions of files.
    for (int index : files.indexesBehind(damaged)) {
      DataFile later = files.tryOpen(index);
      if (later != null) {
        Checkpoint start = later.checkpoints.get(0);
        if (start != null) {
          return new Cursor(files, later, start);
        }
        files.release(later);
      }
    }
    return null;
  }

  /** Works out the oldest file's first checkpoint, if that is damaged, from the next one. */
  static @Nullable Checkpoint startOfOldest(DataFiles files, DataFile file) {
    int first = file.firstOffset();
    Checkpoint known = checkpointBehind(files, file, first);
    int bound = known == null ? NOWHERE : known.offset();
    if (known == null) {
      known = files.startOf(file.index + 1);
    }
    if (known == null) {
      return null;
    }
    long sequence = Math.max(1, known.sequence() - countMessages(file, first, bound));
    return new Checkpoint(Position.of(file.index, first), sequence, 0);
  }
}
