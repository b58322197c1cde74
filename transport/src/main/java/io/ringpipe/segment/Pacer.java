package io.ringpipe.segment;

/**
 * Keeps a receiver off the sender's heels. One that follows too closely takes each cache line away
 * before it is full, which costs both sides several transfers for one.
 *
 * <p>So a receiver that has caught up with a burst holds back briefly before its next look, and for
 * longer while the bursts go on. A lone message never meets that pause. When only lone messages
 * come, the receiver asks instead that each start on a cache line of its own.
 */
final class Pacer {
  private static final int SMALLEST_BURST = 3;
  private static final int SHORTEST_PAUSE_SPINS = Integer.getInteger("rp.min", 8);
  private static final int LONGEST_PAUSE_SPINS = Integer.getInteger("rp.max", 256);
  private static final int LONE_MESSAGES_BEFORE_SPREADING = 16;

  private final Memory memory;
  private long sinceCaughtUp;
  private int pauseSpins;
  private boolean pauseOwed;
  private int loneMessages;

  Pacer(Memory memory) {
    this.memory = memory;
  }

  void beforeLooking() {
    if (pauseOwed) {
      pauseOwed = false;
      for (int spin = 0; spin < pauseSpins; spin++) {
        Thread.onSpinWait();
      }
    }
  }

  void received(int count) {
    sinceCaughtUp += count;
  }

  void caughtUp() {
    if (sinceCaughtUp >= SMALLEST_BURST) {
      pauseSpins = Math.max(SHORTEST_PAUSE_SPINS, Math.min(LONGEST_PAUSE_SPINS, 2 * pauseSpins));
      pauseOwed = true;
      loneMessages = 0;
      hint(0);
    } else {
      pauseSpins = 0;
      if (sinceCaughtUp == 1
          && loneMessages < LONE_MESSAGES_BEFORE_SPREADING
          && ++loneMessages == LONE_MESSAGES_BEFORE_SPREADING) {
        hint(1);
      }
    }
    sinceCaughtUp = 0;
  }

  private void hint(long spread) {
    // Only a hint, so it needs no order. The sender reads this line at every send: store rarely.
    if (memory.getLong(Header.SPREAD_HINT_OFFSET) != spread) {
      memory.putLong(Header.SPREAD_HINT_OFFSET, spread);
    }
  }
}
