package io.ringpipe.bridge;

/** The duty cycle of a bridge out or in. */
interface Half {
  /** Does what can be done now, and returns a work count. */
  int work(long nowNanos) throws InterruptedException;

  /** Opens its streams again on a new Aeron client. Those of the old one are closed already. */
  void reopen();

  /** Takes on no new messages from here on. */
  void beginLeaving();

  /** Tells whether it can stop now, because waiting would get nothing more confirmed. */
  boolean isSettled();
}
