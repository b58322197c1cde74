package io.ringpipe.bridge;

import static java.nio.ByteOrder.BIG_ENDIAN;

import io.ringpipe.internal.journal.replica.HistoryPoint;
import java.nio.ByteBuffer;
import java.util.Arrays;
import org.agrona.DirectBuffer;
import org.agrona.MutableDirectBuffer;
import org.agrona.concurrent.UnsafeBuffer;
import org.jspecify.annotations.Nullable;

/**
 * The protocol between two journals. Neither half remembers anything of an earlier connection: the
 * replica's end says where to go on. The source sends an {@link Offer}, the replica answers with a
 * {@link Status}, and the source gives its {@link Verdict}. Each is one frame of big-endian 64-bit
 * words. Records follow, cut into frames at any byte, and each further status is a receipt.
 *
 * <pre>
 * 0        4      8          16     24
 * | length | type | sequence | time | payload ...
 * </pre>
 *
 * A type above 65,535 is a note's, as {@link io.ringpipe.internal.journal.replica.RecordSink}
 * describes.
 */
final class Replication {
  static final int HEADER_LENGTH = 24;

  private static final int TYPE_OFFSET = 4;
  private static final int SEQUENCE_OFFSET = 8;
  private static final int TIME_OFFSET = 16;

  private Replication() {}

  /**
   * @param connection a random id, which each status quotes
   * @param origin the id of the journal in which the messages were first appended
   */
  record Offer(long connection, long origin, long maxMessageSize, int receiptPort) {
    /** "RPJOURN" and the protocol's version. */
    private static final long MAGIC = 0x52504a4f55524e01L;

    DirectBuffer encode() {
      return frame(MAGIC, connection, origin, maxMessageSize, receiptPort);
    }

    static @Nullable Offer decode(DirectBuffer buffer, int offset, int length) {
      long[] words = words(buffer, offset, length, 5);
      return words == null || words[0] != MAGIC || words[4] < 1 || words[4] > 0xffff
          ? null
          : new Offer(words[1], words[2], words[3], (int) words[4]);
    }
  }

  /**
   * @param origin what a source's must be, or 0 if any will do
   * @param end where the replica ended when the offer came
   * @param kept all messages before this one are as safe as the replica can make them; 0 until the
   *     verdict
   */
  record Status(long connection, long origin, long maxMessageSize, HistoryPoint end, long kept) {
    static final int LENGTH = 7 * Long.BYTES;

    /** In place of {@code kept}: the replica has heard the refusal. */
    static final long REFUSAL_HEARD = -1;

    /** In place of {@code kept}: another source has taken the replica over. */
    static final long REPLACED = -2;

    private static final int KEPT_OFFSET = 6 * Long.BYTES;

    MutableDirectBuffer encode() {
      return frame(connection, origin, maxMessageSize, end.next(), end.time(), end.digest(), kept);
    }

    static @Nullable Status decode(DirectBuffer buffer, int offset, int length) {
      long[] words = words(buffer, offset, length, LENGTH / Long.BYTES);
      return words == null
          ? null
          : new Status(
              words[0],
              words[1],
              words[2],
              new HistoryPoint(words[3], words[4], words[5]),
              words[6]);
    }

    static long connection(DirectBuffer buffer, int offset) {
      return buffer.getLong(offset, BIG_ENDIAN);
    }

    static long kept(DirectBuffer buffer, int offset) {
      return buffer.getLong(offset + KEPT_OFFSET, BIG_ENDIAN);
    }

    static void putKept(MutableDirectBuffer status, long kept) {
      status.putLong(KEPT_OFFSET, kept, BIG_ENDIAN);
    }
  }

  /**
   * @param refusal why no records follow, or null if they do
   * @param number the first record's, or else the source's figure in the refusal
   */
  record Verdict(@Nullable Refusal refusal, long number) {
    DirectBuffer encode() {
      return frame(refusal == null ? 0 : refusal.code, number);
    }

    static @Nullable Verdict decode(DirectBuffer buffer, int offset, int length) {
      long[] words = words(buffer, offset, length, 2);
      if (words == null) {
        return null;
      }
      Refusal refusal = Refusal.ofCode(words[0]);
      return refusal == null && (words[0] != 0 || words[1] < 1)
          ? null
          : new Verdict(refusal, words[1]);
    }
  }

  private static MutableDirectBuffer frame(long... words) {
    ByteBuffer bytes = ByteBuffer.allocate(words.length * Long.BYTES);
    bytes.asLongBuffer().put(words);
    return new UnsafeBuffer(bytes);
  }

  private static long @Nullable [] words(DirectBuffer buffer, int offset, int length, int count) {
    if (length != count * Long.BYTES) {
      return null;
    }
    long[] words = new long[count];
    Arrays.setAll(words, i -> buffer.getLong(offset + i * Long.BYTES, BIG_ENDIAN));
    return words;
  }

  static void putHeader(
      MutableDirectBuffer to, int offset, int length, int type, long sequence, long time) {
    to.putInt(offset, length, BIG_ENDIAN);
    to.putInt(offset + TYPE_OFFSET, type, BIG_ENDIAN);
    to.putLong(offset + SEQUENCE_OFFSET, sequence, BIG_ENDIAN);
    to.putLong(offset + TIME_OFFSET, time, BIG_ENDIAN);
  }

  static int length(DirectBuffer buffer, int offset) {
    return buffer.getInt(offset, BIG_ENDIAN);
  }

  static int type(DirectBuffer buffer, int offset) {
    return buffer.getInt(offset + TYPE_OFFSET, BIG_ENDIAN);
  }

  static long sequence(DirectBuffer buffer, int offset) {
    return buffer.getLong(offset + SEQUENCE_OFFSET, BIG_ENDIAN);
  }

  static long time(DirectBuffer buffer, int offset) {
    return buffer.getLong(offset + TIME_OFFSET, BIG_ENDIAN);
  }
}
