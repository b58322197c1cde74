package io.ringpipe.inspect;

import io.ringpipe.Peer;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;

/** An immutable snapshot of one end of a shared object. */
public interface EndStatus extends Peer {
  /** Returns the number of its seat, which no other end in the same {@link Status} has. */
  int seat();

  /**
   * Returns a receiver's lag in messages, or empty for any other end. A pipe's reader lags by the
   * pipe's depth; a ring's consumer by what it has taken and not consumed; a subscriber by what was
   * published beyond its last finished poll.
   */
  OptionalLong lag();

  /**
   * Returns the age of the first message that a receiver has not consumed, or zero if it has all.
   * It is empty for other ends, and where messages have no times, as on all kinds but the journal.
   */
  default Optional<Duration> lagTime() {
    return Optional.empty();
  }

  /**
   * Tells whether it is holding others up: a receiver that keeps senders from their next chunk or
   * slot, a producer whose open claim has messages behind it, or the owner of a lock.
   */
  boolean blocking();

  /** Returns the work that it has in hand, oldest first, if its kind records any. */
  default List<Holding> holdings() {
    return List.of();
  }
}
