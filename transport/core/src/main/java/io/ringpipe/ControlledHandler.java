package io.ringpipe;

import org.agrona.DirectBuffer;

/** Receives messages in place, and decides what becomes of each. */
@FunctionalInterface
public interface ControlledHandler {
  /** What becomes of a message. */
  enum Action {
    /** Consumes it, with any deferred before it, and goes on. */
    CONSUME,
    /** Consumes it, with any deferred before it, and ends the poll. */
    CONSUME_AND_STOP,
    /** Ends the poll and leaves it in the channel, as if it had not been seen. */
    LEAVE,
    /**
     * Goes on without consuming it. It keeps its room in the channel until {@link
     * Receiver#consumeDeferred} or a later message consumes it. If the receiver of a pipe or ring
     * closes or dies first, it comes again, flagged.
     */
    DEFER
  }

  /** Handles one message. The arguments are those of {@link MessageHandler#onMessage}. */
  Action onMessage(DirectBuffer buffer, int offset, int length);
}
