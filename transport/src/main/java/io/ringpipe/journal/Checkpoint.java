package io.ringpipe.journal;

/**
 * A point between records, all settled up to it, from which a walk can start counting.
 *
 * @param sequence the number of the next message
 * @param time the latest time of any message before it
 */
record Checkpoint(long position, long sequence, long time) {
  int index() {
    return Position.index(position);
  }

  int offset() {
    return Position.offset(position);
  }
}
