package io.ringpipe.internal.wait;

import io.ringpipe.internal.file.Header;
import io.ringpipe.internal.memory.Memory;

/**
 * A receiver's request that each message start on a cache line of its own, which suits messages
 * that come one or two at a time. It is only a hint, so it needs no ordering.
 */
public final class SpreadHint {
  private SpreadHint() {}

  public static boolean isSet(Memory memory) {
    return memory.getLong(Header.SPREAD_HINT_OFFSET) != 0;
  }

  static void set(Memory memory, boolean spread) {
    // The sender reads this line at every send, so store only a change.
    if (isSet(memory) != spread) {
      memory.putLong(Header.SPREAD_HINT_OFFSET, spread ? 1 : 0);
    }
  }
}
