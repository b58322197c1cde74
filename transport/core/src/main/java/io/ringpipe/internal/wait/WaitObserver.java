package io.ringpipe.internal.wait;

/** What goes on beside a wait: the checks for peers that are gone. */
public interface WaitObserver {
  /**
   * Called at each pause that reads the clock. It may throw to end the wait.
   *
   * @return whether the caller must try once more before anything else
   */
  default boolean wantsRetry(long now, long waitedNanos, boolean timedOut) {
    return false;
  }

  /** Called after a pause that may have been long. */
  void slept();
}
