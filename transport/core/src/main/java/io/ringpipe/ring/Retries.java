package io.ringpipe.ring;

import io.ringpipe.internal.memory.Memory;

/**
 * Counts attempts for a consumer that reads in place, so that a death is charged to the message
 * that caused it and not to those deferred beside it.
 *
 * <p>The run's word names the last slot started, and that message is charged when it comes again.
 * An earlier slot's handler had returned. When one of those comes again the word cannot name it, so
 * it is charged in advance and refunded when its handler returns.
 */
final class Retries {
  private final Suspects suspects;

  /** The details of the redelivered message whose outcome is not recorded yet. */
  private int current = Suspects.NONE;

  private boolean chargedInAdvance;
  private boolean handlerThrew;

  Retries(Memory memory) {
    suspects = new Suspects(memory);
  }

  /** Tells whether no redelivered message is being handled or is deferred. */
  boolean isIdle() {
    return current == Suspects.NONE && suspects.isEmpty();
  }

  /** Records that a handler is about to start on a message once more. */
  void begin(int detailsOffset, boolean namedByRun) {
    current = detailsOffset;
    handlerThrew = false;
    chargedInAdvance = !namedByRun;
    suspects.addToCount(detailsOffset, 1);
  }

  /** Undoes {@link #begin}. */
  void leave() {
    suspects.addToCount(current, -1);
    current = Suspects.NONE;
  }

  /** Notes that a handler threw, which makes its message the only one to blame. */
  void handlerThrew() {
    current = Suspects.NONE;
    handlerThrew = true;
  }

  /** Notes that every message that was passed is consumed. */
  void allConsumed() {
    current = Suspects.NONE;
    handlerThrew = false;
    suspects.forget();
  }

  /**
   * Prepares for the next handler, or returns false if the poll should end. It does after a
   * redelivered message is deferred, so that a batch which killed its worker is retried singly.
   */
  boolean mayGoOn() {
    handlerThrew = false;
    if (current != Suspects.NONE) {
      return false;
    }
    suspects.acquit();
    return true;
  }

  /**
   * Ends a poll that leaves messages deferred.
   *
   * @param chargeDeferred whether a death before the next poll counts against them
   * @param namedByRun the details of the message that the run's word charges already
   */
  void endPoll(boolean chargeDeferred, int namedByRun) {
    if (current != Suspects.NONE) {
      if (chargedInAdvance) {
        suspects.addToCount(current, -1);
      }
      suspects.add(current);
      current = Suspects.NONE;
    }
    if (chargeDeferred && !handlerThrew) {
      suspects.chargeAllBut(namedByRun);
    }
  }
}
