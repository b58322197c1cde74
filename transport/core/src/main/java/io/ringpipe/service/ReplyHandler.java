package io.ringpipe.service;

import io.ringpipe.RingpipeException;
import org.agrona.DirectBuffer;

/** Receives the outcomes of pipelined calls. Each is delivered once, even if the handler throws. */
@FunctionalInterface
public interface ReplyHandler {
  /**
   * Handles a reply.
   *
   * @param call what {@link Client#trySend} returned
   * @param buffer holds the reply until this method returns
   */
  void onReply(long call, DirectBuffer buffer, int offset, int length);

  /**
   * Handles a {@link CallFailedException} or a {@link ServerLostException}. By default it is thrown
   * from the poll, and the other replies stay for the next.
   */
  default void onFailure(long call, RingpipeException failure) {
    throw failure;
  }
}
