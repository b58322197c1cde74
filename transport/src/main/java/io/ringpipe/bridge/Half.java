package io.ringpipe.bridge;

/** The duty cycle of a bridge out or in. */
interface Half {
  /** Does what can be done now, and returns a work count. */
  int work(long nowNanos) throws InterruptedException;

  /** Takes on no new messages from here on. */
  void beginLeaving();

  /** Tells whether staying any longer would settle nothing more. */
  boolean isSettled();
}
