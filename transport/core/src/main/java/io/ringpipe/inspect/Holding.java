package io.ringpipe.inspect;

import java.time.Duration;
import java.util.Optional;

/** A piece of work that an end has in hand. */
public interface Holding {
  /**
   * Returns {@code call} for a client's call in flight, {@code request} for one that a server has
   * started, or {@code lease} for a job of a leased ring. Later releases may add types.
   */
  String type();

  /** Returns a number that tells it from the others of its type at this moment. */
  long id();

  /** Returns how long ago it began, or empty if that is not recorded, as for a call just sent. */
  Optional<Duration> age();
}
