package io.ringpipe.internal.end;

import java.util.function.BooleanSupplier;

/** What the adapters, the command line and the bridge ask a pipe's reader about its streams. */
public interface StreamReceiver {
  /**
   * Tells whether the last mark that this end passed ended a stream that one writer sent, and that
   * this end has read from its first message.
   */
  boolean endedWholeStream();

  /**
   * Waits until a poll has something to do. Returns false if the time runs out, or if {@code
   * givesUp} says so; it is asked whenever the end checks for failures.
   */
  boolean awaitUnless(BooleanSupplier givesUp, long timeoutNanos) throws InterruptedException;
}
