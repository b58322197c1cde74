package io.ringpipe.internal.end;

import io.ringpipe.MessageHandler;
import io.ringpipe.internal.wait.ReadPacer;

/**
 * A kind's steps for receiving, which cover every case. An end's own poll joins them for the usual
 * message. Otherwise they are called in this order:
 *
 * <pre>
 * isReady, then for each message: handleNext, then pass and consume
 *                                              or pass alone, to defer it
 *                                              or leave, which ends the poll
 * endPoll, however the poll went
 * </pre>
 */
public interface MessageSource extends Supervised, ReadPacer.Backlog {
  /** Tells whether {@link #handleNext} may have something to do. It changes nothing. */
  boolean isReady();

  /**
   * Records the next message as in flight and hands it to the handler, or returns false if there is
   * none. If the handler throws, the message must come again, flagged.
   *
   * @param wanted how many messages this poll may still deliver
   */
  boolean handleNext(MessageHandler handler, int wanted);

  /** Moves beyond the message just handled. */
  void pass();

  /** Consumes every message that was passed. */
  void consume();

  /** Undoes the record that the message just handled is in flight. */
  void leave();

  /** Handles, passes and consumes the next message, or returns false if there is none. */
  default boolean deliverNext(MessageHandler handler, int wanted) {
    if (!handleNext(handler, wanted)) {
      return false;
    }
    pass();
    consume();
    return true;
  }

  /** Ends a poll, however it went. */
  void endPoll();

  /**
   * Throws if this end fails on peer loss, and has just passed the mark of a broken stream of which
   * its user has not been told.
   */
  default void reportBrokenStream() {}

  /** Tells a blocking call, whose last poll found nothing, to return empty-handed. */
  default boolean isWaitOver() {
    return false;
  }
}
