package io.ringpipe.journal;

import io.ringpipe.Receiver;
import java.time.Instant;

/**
 * A reading end of a journal. It sees every message, in the one order that all readers see. A poll
 * throws {@link io.ringpipe.DamagedChannelException} at a record that fails its check, unless
 * {@link Journal#skipDamaged} is set.
 */
public interface JournalReader extends Receiver {
  /** Returns the sequence number of the message being handled, or just received. */
  long sequence();

  /**
   * Returns when that message was appended, in nanoseconds since 1970. It is never less than that
   * of an earlier message, even if the clock was set back.
   */
  long timeNanos();

  /** Returns {@link #timeNanos} as an instant. */
  default Instant time() {
    return Instant.ofEpochSecond(0, timeNanos());
  }

  /** Returns how many messages right before that one were lost, to retention or to damage. */
  long lostBefore();
}
