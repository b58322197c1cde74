package io.ringpipe;

import org.agrona.MutableDirectBuffer;

/**
 * Room for one message, filled in place. An end has at most one open claim, and reuses this object
 * and its buffer for the next. Not for users to implement: later releases may add methods.
 */
public interface Claim extends AutoCloseable {
  /** Returns a buffer that spans exactly the claimed bytes. Use it only while the claim is open. */
  MutableDirectBuffer buffer();

  /** Sends the claimed bytes. */
  void commit();

  /** Sends the first {@code shorterLength} of the claimed bytes. */
  void commit(int shorterLength);

  /** Aborts the claim unless it was committed. */
  @Override
  void close();
}
