package io.ringpipe.service;

import io.ringpipe.EndClosedException;
import io.ringpipe.MessageTooLargeException;
import java.util.concurrent.TimeUnit;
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

  /**
   * Acts as {@link #fail(String)}, with a {@linkplain CallFailedException#code code} that the
   * caller can test.
   *
   * @param code from 1 to {@link CallFailedException#MAX_CODE}, with a meaning that the service
   *     chooses
   */
  boolean fail(int code, String reason);

  /**
   * Returns the time until the caller's deadline, rounded down. It is 0 once the caller has given
   * up or has its answer, and {@link Long#MAX_VALUE} if the call has no deadline.
   */
  long timeLeft(TimeUnit unit);

  /**
   * Tells whether an answer would be in vain: the deadline has passed, the caller has cancelled or
   * closed, or this server has closed. It is false after an answer.
   */
  boolean isAbandoned();
}
