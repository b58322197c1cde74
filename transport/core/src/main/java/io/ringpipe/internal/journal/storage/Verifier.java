package io.ringpipe.internal.journal.storage;

import io.ringpipe.DamagedChannelException;
import io.ringpipe.internal.seat.Segment;
import java.util.function.LongConsumer;

/** Checks every record and checkpoint of a journal, through a view. */
public final class Verifier {
  private Verifier() {}

  public static long verify(Segment view, JournalLayout layout) {
    return verify(view, layout, count -> {});
  }

  public static long verify(Segment view, JournalLayout layout, LongConsumer progress) {
    Control control = new Control(view, layout);
    try (DataFiles files = new DataFiles(control, false)) {
      if (JournalStatus.isUnborn(control)) {
        return 0;
      }
      Seeker seeker = Seeker.surveying(files, false);
      TailState tail = seeker.tail();
      Cursor cursor = seeker.lastCheckpoint(any -> false);
      long count = 0;
      // Bounded, since appenders could keep ahead for ever.
      for (int lastFile = control.newest(); cursor.file.index <= lastFile + 1; count++) {
        cursor.probes = true;
        long header = cursor.nextMessage();
        if (header == Cursor.DAMAGE && tail.takesForTornTail(cursor, control)) {
          break;
        }
        if (header == Cursor.DAMAGE) {
          throw cursor.damage();
        }
        if (header == Cursor.NOTHING) {
          break;
        }
        requireCheckpointAgrees(cursor, tail, control);
        cursor.passMessage(header);
        progress.accept(count + 1);
      }
      return count;
    }
  }

  private static void requireCheckpointAgrees(Cursor cursor, TailState tail, Control control) {
    CheckpointTable table = cursor.file.checkpoints;
    int entry = cursor.offset / table.blockLength;
    if (!tail.doubts(cursor, control)
        && table.isWritten(entry)
        && (!table.isWhole(entry)
            || (table.offset(entry) == cursor.offset
                && table.sequence(entry) != cursor.sequence))) {
      throw new DamagedChannelException(
          cursor.file.path
              + " has a damaged index at sequence number "
              + cursor.sequence
              + ". Its messages can still be read. Run \"ringpipe repair\".");
    }
  }
}
