package io.ringpipe.journal;

import io.ringpipe.DamagedChannelException;
import io.ringpipe.internal.seat.Segment;
import java.util.function.LongConsumer;

/** Checks every record and checkpoint of a journal, through a view. */
final class Verifier {
  private Verifier() {}

  static long verify(Segment view, JournalLayout layout) {
    return verify(view, layout, count -> {});
  }

  static long verify(Segment view, JournalLayout layout, LongConsumer progress) {
    Control control = new Control(view, layout);
    Trust trust = Trust.of(control);
    try (DataFiles files = new DataFiles(control, false)) {
      if (JournalStatus.isUnborn(files)) {
        return 0;
      }
      Seeker seeker = new Seeker(files, trust);
      long end = seeker.lastCheckpoint(any -> true).position();
      Cursor cursor = seeker.lastCheckpoint(any -> false);
      long count = 0;
      // Bounded, since appenders could keep ahead for ever.
      for (int lastFile = control.newest(); cursor.file.index <= lastFile + 1; count++) {
        cursor.probes = true;
        long header = cursor.nextMessage();
        if (header == Cursor.DAMAGE && trust.takesForTornTail(cursor, control)) {
          break;
        }
        if (header == Cursor.DAMAGE || (header == Cursor.NOTHING && cursor.position() < end)) {
          throw cursor.damage();
        }
        if (header == Cursor.NOTHING) {
          break;
        }
        requireCheckpointAgrees(cursor, trust, control);
        cursor.passMessage(header);
        progress.accept(count + 1);
      }
      return count;
    }
  }

  private static void requireCheckpointAgrees(Cursor cursor, Trust trust, Control control) {
    CheckpointTable table = cursor.file.checkpoints;
    int entry = cursor.offset / table.blockLength;
    if (!trust.doubts(cursor, control)
        && table.isWritten(entry)
        && (!table.isWhole(entry)
            || (table.offset(entry) == cursor.offset
                && table.sequence(entry) != cursor.sequence))) {
      throw new DamagedChannelException(
          cursor.file.path
              + " has a damaged index at sequence number "
              + cursor.sequence
              + ". Its messages can still be read. Restore the file from a copy.");
    }
  }
}
