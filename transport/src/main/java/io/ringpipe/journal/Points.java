package io.ringpipe.journal;

import io.ringpipe.internal.end.Replicable.Point;
import java.util.zip.CRC32C;

/** Finds the points by which a replica and its source compare their histories. */
final class Points {
  /** Keeps a digest from being 0. */
  private static final long KNOWN = 1L << Integer.SIZE;

  private Points() {}

  /** Returns the point before a message, or else the oldest or the last, whichever is nearer. */
  static Point before(Control control, long sequence) {
    try (DataFiles files = new DataFiles(control, false)) {
      Seeker seeker = new Seeker(files, Trust.WHOLE);
      Cursor point = seeker.toSequence(sequence);
      Cursor last = seeker.toSequence(point.sequence - 1);
      boolean retained = last.sequence == point.sequence - 1 && isAtMessage(last);
      return new Point(point.sequence, point.time, retained ? digest(last) : 0);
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
