package io.ringpipe.internal.ring.storage;

/**
 * One cache line that tells of one message.
 *
 * <pre>
 *  0  stamp: (index + 1) &lt;&lt; 1 | skipped; 0 if never used
 *  8  details: redeliveries (16 bits) | type (16) | in annex (1) | length (31)
 * 16  the payload, unless it is in the slot's annex
 * </pre>
 *
 * Storing the stamp commits the slot. It holds the whole index, so no value ever recurs, and a CAS
 * by a repairer that was paused for any number of laps fails.
 */
public final class Slot {
  public static final int LENGTH = 64;
  public static final int DETAILS_OFFSET = 8;
  public static final int PAYLOAD_OFFSET = 16;
  public static final int INLINE_LENGTH = LENGTH - PAYLOAD_OFFSET;

  /** The stamp's top byte is 0 in every lap for years to come, so anyone may store 0 there. */
  public static final int ZERO_BYTE_OFFSET = 7;

  /** Half of the indexes for which that holds. The rest is a margin for a paused process. */
  public static final long INDEXES_WITH_ZERO_BYTE = 1L << 54;

  /** What a stamp gains from one index to the next. */
  public static final long STAMP_STEP = 2;

  private static final long IN_ANNEX = 1L << 31;
  private static final int TYPE_SHIFT = 32;
  private static final int REDELIVERIES_SHIFT = 48;
  public static final int MAX_REDELIVERIES = 0xffff;

  private Slot() {}

  public static long committed(long index) {
    return (index + 1) << 1;
  }

  public static long skipped(long index) {
    return committed(index) | 1;
  }

  /** Returns the index that a stamp is of, or -1 for a slot never used. */
  public static long indexOf(long stamp) {
    return (stamp >> 1) - 1;
  }

  static boolean isSkipped(long stamp) {
    return (stamp & 1) != 0;
  }

  public static long details(int type, int length, boolean inAnnex) {
    return (long) type << TYPE_SHIFT | (inAnnex ? IN_ANNEX : 0) | length;
  }

  public static int length(long details) {
    return (int) details & Integer.MAX_VALUE;
  }

  /** Returns the length of a payload that is in the slot itself, or else a negative number. */
  public static int inlineLength(long details) {
    return (int) details;
  }

  static boolean isInAnnex(long details) {
    return (details & IN_ANNEX) != 0;
  }

  public static int type(long details) {
    return (int) (details >>> TYPE_SHIFT) & 0xffff;
  }

  public static int redeliveries(long details) {
    return (int) (details >>> REDELIVERIES_SHIFT);
  }

  public static long withRedeliveries(long details, int count) {
    return (details & ((1L << REDELIVERIES_SHIFT) - 1))
        | (long) Math.max(0, Math.min(count, MAX_REDELIVERIES)) << REDELIVERIES_SHIFT;
  }
}
