package io.ringpipe.segment;

/**
 * Keeps a receiver off the sender's heels. One that follows too closely takes each cache line away
 * before it is full, which costs both sides several transfers for one.
 *
 * <p>So a receiver that has caught up with a burst holds back before its next look, in proportion
 * to the burst. The pauses grow only above ten million messages a second, and a lone message never
 * meets one. When only lone messages come, the receiver asks instead that each start on a cache
 * line of its own.
 */
final class Pacer {
  private static final int SMALLEST_BURST = 3;
  private static final long PAUSE_NANOS_PER_MESSAGE = 100;
  private static final long LONGEST_PAUSE_NANOS = 16_000;
  private static final int LONE_MESSAGES_BEFORE_SPREADING = 16;

  private final Memory memory;
  private final Rest rest = new Rest();
  private long sinceCaughtUp;

  private int loneMessages;
  private boolean waited;

  Pacer(Memory memory) {
    this.memory = memory;
  }

  /** Tells whether a receiver has found that messages come one at a time. */
  static boolean isSparse(Memory memory) {
    return memory.getLong(Header.SPREAD_HINT_OFFSET) != 0;
  }

  void beforeLooking() {
    rest.sitOut();
  }

  /** Tells whether messages have been coming one at a time, and the last poll had to do without. */
  boolean expectsLoneMessage() {
    return waited && loneMessages == LONE_MESSAGES_BEFORE_SPREADING;
  }

  /** Notes a look that found nothing, before any message. */
  void foundNothing() {
    caughtUp();
    waited = true;
  }

  void received(int count) {
    waited = false;
    sinceCaughtUp += count;
    if (sinceCaughtUp >= SMALLEST_BURST) {
      noteBurst();
    }
  }

  private void noteBurst() {
    loneMessages = 0;
    hint(0);
  }

  void caughtUp() {
    long count = sinceCaughtUp;
    if (count == 0) {
      return;
    }
    sinceCaughtUp = 0;
    if (count >= SMALLEST_BURST) {
      rest.begin(Math.min(LONGEST_PAUSE_NANOS, count * PAUSE_NANOS_PER_MESSAGE));
    } else if (count == 1
        && loneMessages < LONE_MESSAGES_BEFORE_SPREADING
        && ++loneMessages == LONE_MESSAGES_BEFORE_SPREADING) {
      hint(1);
    }
  }

  private void hint(long spread) {
    // Only a hint, so it needs no order. The sender reads this line at every send: store rarely.
    if (memory.getLong(Header.SPREAD_HINT_OFFSET) != spread) {
      memory.putLong(Header.SPREAD_HINT_OFFSET, spread);
    }
  }
}
