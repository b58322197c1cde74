package io.ringpipe;

/** How an end waits in a blocking call. */
public enum Waiting {
  /**
   * Spins briefly while that has been paying, then sleeps: spin latency under traffic and no CPU
   * when idle. The default.
   */
  SPIN_THEN_SLEEP,
  /** Never gives up the core. */
  SPIN,
  /** Sleeps at once, so that the peer pays a system call to wake it. */
  SLEEP
}
