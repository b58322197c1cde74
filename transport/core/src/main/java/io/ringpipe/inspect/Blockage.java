package io.ringpipe.inspect;

import java.time.Duration;
import java.time.Instant;

/** Why a channel's senders find no room, and since when. */
public interface Blockage {
  /** What keeps the channel full. */
  enum Cause {
    /** No receiver has opened yet, or the one that must make room has closed. */
    NO_RECEIVER,
    /** The receiver that must make room has died, and has no successor. */
    DEAD_RECEIVER,
    /** A receiver is open, but is slow or paused. */
    SLOW_RECEIVER,
    /** A sender has not finished its claim, so receivers cannot get to the later messages. */
    OPEN_CLAIM
  }

  /** Returns the cause. {@link EndStatus#blocking} and {@link ReaderStatus#blocking} say who. */
  Cause cause();

  /** Returns when the sender that has waited longest was first refused. */
  Instant since();

  /** Returns the time from then until the snapshot. */
  Duration duration();
}
