package io.ringpipe.internal.ring.storage;

import static io.ringpipe.internal.memory.Memory.CACHE_LINE;

import io.ringpipe.internal.memory.Memory;

/**
 * Gets the CPU to fetch the next messages' annexes early. Its prefetcher follows an instruction
 * whose addresses are evenly spaced. A loop over one payload's lines is not, since it jumps the
 * unused rest of each annex. So each line is first touched by an instruction of its own, and these
 * methods must not become loops.
 */
public final class AnnexPrefetch {
  /** Longer payloads gain nothing. */
  private static final int LONGEST_PAYLOAD = 6 * CACHE_LINE;

  private AnnexPrefetch() {}

  /** Stores to each line of a claimed annex, before its payload is written. */
  public static void touchForWriting(Memory memory, long annex, int length) {
    if (!paysFor(length)) {
      return;
    }
    memory.putLongAt(annex, 0);
    memory.putLongAt(annex + CACHE_LINE, 0);
    if (length > 2 * CACHE_LINE) {
      memory.putLongAt(annex + 2 * CACHE_LINE, 0);
    }
    if (length > 3 * CACHE_LINE) {
      memory.putLongAt(annex + 3 * CACHE_LINE, 0);
    }
    if (length > 4 * CACHE_LINE) {
      memory.putLongAt(annex + 4 * CACHE_LINE, 0);
    }
    if (length > 5 * CACHE_LINE) {
      memory.putLongAt(annex + 5 * CACHE_LINE, 0);
    }
  }

  /** Loads from each line of a payload. Keep the result, or the compiler drops the loads. */
  public static long touchForReading(Memory memory, long annex, int length) {
    if (!paysFor(length)) {
      return 0;
    }
    return memory.getLongAt(annex)
        + memory.getLongAt(annex + CACHE_LINE)
        + (length > 2 * CACHE_LINE ? memory.getLongAt(annex + 2 * CACHE_LINE) : 0)
        + (length > 3 * CACHE_LINE ? memory.getLongAt(annex + 3 * CACHE_LINE) : 0)
        + (length > 4 * CACHE_LINE ? memory.getLongAt(annex + 4 * CACHE_LINE) : 0)
        + (length > 5 * CACHE_LINE ? memory.getLongAt(annex + 5 * CACHE_LINE) : 0);
  }

  private static boolean paysFor(int length) {
    return length > CACHE_LINE && length <= LONGEST_PAYLOAD;
  }
}
