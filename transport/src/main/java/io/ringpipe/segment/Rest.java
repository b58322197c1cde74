package io.ringpipe.segment;

/**
 * A few microseconds in which an end leaves a peer's cache lines in peace. Whatever its caller does
 * meanwhile counts towards them, so only one that comes straight back has to spin.
 */
public final class Rest {
  private boolean owed;
  private long end;

  public void begin(long nanos) {
    // Not the Clock: a rest decides nothing, and must end even where a test has stopped that.
    end = System.nanoTime() + nanos;
    owed = true;
  }

  /** Spins for what is left of the rest, if one was begun. */
  public void sitOut() {
    if (owed) {
      owed = false;
      while (System.nanoTime() - end < 0) {
        Thread.onSpinWait();
      }
    }
  }
}
