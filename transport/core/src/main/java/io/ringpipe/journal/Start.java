package io.ringpipe.journal;

import io.ringpipe.broadcast.SequenceUnavailableException;
import io.ringpipe.internal.journal.storage.Cursor;
import io.ringpipe.internal.journal.storage.DataFiles;
import io.ringpipe.internal.journal.storage.Seeker;

/** Where a reader starts. */
sealed interface Start {
  Start OLDEST = new AtTime(Long.MIN_VALUE);
  Start LATEST = new AtTime(Long.MAX_VALUE);

  Cursor seek(Seeker seeker, DataFiles files);

  record AtTime(long nanos) implements Start {
    @Override
    public Cursor seek(Seeker seeker, DataFiles files) {
      return nanos == Long.MIN_VALUE ? seeker.lastCheckpoint(any -> false) : seeker.toTime(nanos);
    }
  }

  record AtLast(long count) implements Start {
    @Override
    public Cursor seek(Seeker seeker, DataFiles files) {
      Cursor end = seeker.toEnd();
      end.release();
      return seeker.toSequence(Math.max(1, end.sequence - count));
    }
  }

  record AtSequence(long sequence) implements Start {
    @Override
    public Cursor seek(Seeker seeker, DataFiles files) {
      Cursor cursor = seeker.toSequence(sequence);
      if (cursor.sequence != sequence) {
        throw unavailable(seeker, files);
      }
      return cursor;
    }

    SequenceUnavailableException unavailable(Seeker seeker, DataFiles files) {
      long first = Seeker.oldest(files, true).sequence;
      long next = seeker.toEnd().sequence;
      String holds = first == next ? "no message" : "messages " + first + " to " + (next - 1);
      return new SequenceUnavailableException(
          files.control.folder()
              + " holds "
              + holds
              + ", and a reader cannot start at "
              + sequence
              + (sequence >= first && sequence <= next
                  ? ", which is damaged. Start at a later one."
                  : ". Start at " + first + " to " + next + "."));
    }
  }
}
