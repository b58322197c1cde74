package io.ringpipe.internal.journal.storage;

/**
 * Records that are no messages and have no number. A note has the state of padding and the layout
 * and checksum of a message, with an <em>amount</em> in place of the time.
 *
 * <pre>
 * type      amount                            payload
 * BATCH     bytes of the messages that follow
 * POSITION  the same, or 0                    processor's key, its next input, its last input's time
 * GAP       sequence numbers that were lost
 * </pre>
 */
public final class Notes {
  public static final int NONE = 0;
  public static final int BATCH = 1;
  public static final int POSITION = 2;
  public static final int GAP = 3;

  public static final int KEY_OFFSET = 0;
  public static final int NEXT_OFFSET = 8;
  public static final int TIME_OFFSET = 16;
  public static final int POSITION_LENGTH = 24;

  /** Keeps sequence numbers far from overflowing. */
  public static final long LONGEST_GAP = 1L << 58;

  private Notes() {}

  /** Returns the length of a type's payload, or -1 if there is no such type. */
  public static int lengthOf(int type) {
    return type == POSITION ? POSITION_LENGTH : type == BATCH || type == GAP ? 0 : -1;
  }

  public static int roomFor(int type) {
    return Records.roomFor(lengthOf(type));
  }
}
