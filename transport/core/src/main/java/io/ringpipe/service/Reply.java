package io.ringpipe.service;

import io.ringpipe.EndClosedException;
import io.ringpipe.MessageTooLargeException;
import org.agrona.DirectBuffer;

/**
 * The right to answer one call, once. A handler may keep it, and answer later from any thread. Its
 * methods never wait. They return false, and send nothing, if the caller has given up: its deadline
 * passed, or it cancelled or closed.
 *
 * <p>A second answer throws {@link IllegalStateException}, and one after the server has closed
 * throws {@link EndClosedException}. One that is too long throws {@link MessageTooLargeException},
 * and leaves the call open for another. Not for users to implement: later releases may add methods.
 */
public interface Reply {
  /** Answers the call with a copy of the array, or returns false if the caller has given up. */
  boolean send(byte[] message);

  /** Answers the call with a copy of the range, or returns false if the caller has given up. */
  boolean send(DirectBuffer buffer, int offset, int length);

  /** Makes the call throw a {@link CallFailedException} with this reason, cut to fit if need be. */
  boolean fail(String reason);
}
