package io.ringpipe.journal;

import io.ringpipe.broadcast.SequenceUnavailableException;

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
      long first = Seeker.oldest(files).sequence;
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
