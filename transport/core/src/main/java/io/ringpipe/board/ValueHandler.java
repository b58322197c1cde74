package io.ringpipe.board;

import org.agrona.DirectBuffer;

/** Receives a board's values. */
@FunctionalInterface
public interface ValueHandler {
  /**
   * Handles one value. The buffer is the reader's own copy, and is valid only during the call.
   *
   * @param sequence the sequence number that the writer put with the value
   */
  void onValue(long key, long sequence, DirectBuffer buffer, int offset, int length);
}
