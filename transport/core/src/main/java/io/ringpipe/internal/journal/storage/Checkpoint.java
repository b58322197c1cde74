package io.ringpipe.internal.journal.storage;

/**
 * A point between records, all settled up to it, from which a walk can start counting.
 *
 * @param sequence the number of the next message
 * @param time the latest time of any message before it
 */
public record Checkpoint(long position, long sequence, long time) {
  long check(long journalId) {
    return check(journalId, position, sequence, time);
  }

  static long check(long journalId, long position, long sequence, long time) {
    return Records.mix(Records.mix(Records.mix(position ^ journalId) + sequence) + time);
  }

  public int index() {
    return Position.index(position);
  }

  public int offset() {
    return Position.offset(position);
  }
}
