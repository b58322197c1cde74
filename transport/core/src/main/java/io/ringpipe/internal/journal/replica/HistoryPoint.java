package io.ringpipe.internal.journal.replica;

import io.ringpipe.internal.journal.storage.Control;
import io.ringpipe.internal.journal.storage.Cursor;
import io.ringpipe.internal.journal.storage.DataFiles;
import io.ringpipe.internal.journal.storage.Records;
import io.ringpipe.internal.journal.storage.Seeker;
import java.util.zip.CRC32C;

/**
 * A point between two messages, with enough of the one before it to tell two histories apart.
 *
 * @param next the number of the message after it
 * @param time that of the message before it, or 0 if the journal never had one
 * @param digest a checksum of that message, or 0 if it is not retained
 */
public record HistoryPoint(long next, long time, long digest) {
  /** Keeps a digest from being 0. */
  private static final long KNOWN = 1L << Integer.SIZE;

  public boolean hasHistory() {
    return time != 0;
  }

  /** Tells whether both come after the same message, as far as either knows it. */
  public boolean matches(HistoryPoint other) {
    return next == other.next
        && time == other.time
        && (digest == other.digest || digest == 0 || other.digest == 0);
  }

  /** Returns the point before a message, or else the oldest or the last, whichever is nearer. */
  static HistoryPoint before(Control control, long sequence) {
    try (DataFiles files = new DataFiles(control, false)) {
      Seeker seeker = Seeker.surveying(files, false);
      Cursor point = seeker.toSequence(sequence);
      Cursor last = seeker.toSequence(point.sequence - 1);
      boolean retained = last.sequence == point.sequence - 1 && isAtMessage(last);
      return new HistoryPoint(point.sequence, point.time, retained ? digest(last) : 0);
    }
  }

  private static boolean isAtMessage(Cursor cursor) {
    long sequence = cursor.sequence;
    cursor.probes = true;
    long header = cursor.nextMessage();
    return header != Cursor.NOTHING && header != Cursor.DAMAGE && cursor.sequence == sequence;
  }

  /** A record's own check is of no use here, since it covers the position. */
  private static long digest(Cursor at) {
    long lengthAndType = at.file.memory.getLong(at.offset + Records.LENGTH_OFFSET);
    byte[] payload = new byte[Records.length(lengthAndType)];
    at.file.memory.buffer().getBytes(at.offset + Records.PAYLOAD_OFFSET, payload);
    CRC32C crc = new CRC32C();
    crc.update(payload);
    return (long) Records.type(lengthAndType) << 48 | KNOWN | crc.getValue();
  }
}
