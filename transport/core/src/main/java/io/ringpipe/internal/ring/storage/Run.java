package io.ringpipe.internal.ring.storage;

import io.ringpipe.internal.memory.Memory;
import io.ringpipe.internal.wait.Doorbell;

/**
 * The word at a run's first slot. A run is a row of slots that one consumer took with one CAS.
 *
 * <pre>
 * open:      1 | owner's id (36 bits) | length (9) | started (9) | consumed (9)
 * finished:  0 | the index after its last slot
 * </pre>
 *
 * The CAS that takes a run records its owner, so ownership needs no other proof. Producers cannot
 * pass an open run, so it is always of the current lap. A finished word from an earlier lap ends at
 * or before the slot's present index, which is how a slot is known to be untaken.
 *
 * <p>The last slot started is the one that a death is charged to. Once its handler is known to have
 * returned, "started" is 1 more than the length, and names no slot.
 */
public final class Run {
  static final int MAX_LENGTH = 256;

  /** Added to an open run's word, it consumes one message and starts the next. */
  public static final long ONE_STEP = withProgress(0, 1, 1);

  /** The owner of a run that its consumer handed back. */
  public static final long NOBODY = 0;

  private static final long OPEN = Long.MIN_VALUE;
  private static final int COUNT_MASK = 0x1ff;
  private static final int STARTED_SHIFT = 9;
  private static final int LENGTH_SHIFT = 18;
  private static final int OWNER_SHIFT = 27;

  private Run() {}

  public static long open(long owner, int length) {
    return OPEN | owner << OWNER_SHIFT | (long) length << LENGTH_SHIFT;
  }

  /** Adds the progress to a word made by {@link #open}. */
  public static long withProgress(long open, int started, int consumed) {
    return open | (long) started << STARTED_SHIFT | consumed;
  }

  public static long withOwner(long run, long owner) {
    return withProgress(open(owner, length(run)), started(run), consumed(run));
  }

  /** Returns the word of a run in which every handler has returned. */
  public static long withAllReturned(long run) {
    return withProgress(open(owner(run), length(run)), length(run) + 1, consumed(run));
  }

  /** Tells whether the word at an index's slot is of an earlier lap, so the slot is untaken. */
  public static boolean isFree(long run, long index) {
    return run >= 0 && run <= index;
  }

  static boolean isOpen(long run) {
    return run < 0;
  }

  static long owner(long run) {
    return (run & ~OPEN) >>> OWNER_SHIFT;
  }

  public static int length(long run) {
    return (int) (run >>> LENGTH_SHIFT) & COUNT_MASK;
  }

  public static int started(long run) {
    return (int) (run >>> STARTED_SHIFT) & COUNT_MASK;
  }

  public static int consumed(long run) {
    return (int) run & COUNT_MASK;
  }

  /** Returns where the run that starts at an index ends; at most that index if none does yet. */
  static long end(long run, long index) {
    return isOpen(run) ? index + length(run) : run;
  }

  /** Frees the slots of the run whose word is at an offset, and wakes producers. */
  public static void finish(Memory memory, int offset, long end) {
    // Release "run": pairs with the acquire in RingState.run, by a producer about to reuse it
    // or by a consumer about to adopt its lease.
    memory.putLongRelease(offset, end);
    Doorbell.ringForSpace(memory);
  }
}
