package io.ringpipe.internal.file;

import io.ringpipe.internal.memory.Memory;

/** The header's counters. One is raised after its event, so a death between the two misses it. */
public enum EventCounter {
  /** Ends whose process was found dead. */
  DEATHS(0),
  /** Ring slots skipped because their producer died or closed before committing. */
  SKIPPED_CLAIMS(1),
  /** Ring slots that their producer gave up. */
  ABORTED_CLAIMS(2),
  /** Ring runs taken over from a consumer that died or closed. */
  ADOPTED_RUNS(3),
  /** Messages handed to a handler once more. */
  REDELIVERIES(4),
  /** Messages that lossy subscribers missed. */
  LOST_MESSAGES(5);

  private final int offset;

  EventCounter(int index) {
    offset = Header.COUNTERS_OFFSET + index * Long.BYTES;
  }

  public void add(Memory memory, long count) {
    memory.getAndAddLong(offset, count);
  }

  public long get(Memory memory) {
    return memory.getLongAcquire(offset);
  }
}
