package io.ringpipe;

import org.agrona.DirectBuffer;

/** Receives messages in place. */
@FunctionalInterface
public interface MessageHandler {
  /**
   * Handles one message, which is consumed when this method returns. If it throws, the message
   * comes again, flagged as {@link Receiver#redelivered}.
   *
   * @param buffer holds the message until this method returns
   * @param offset where the message starts; its address is a multiple of 8
   * @param length the message's length in bytes
   */
  void onMessage(DirectBuffer buffer, int offset, int length);
}
