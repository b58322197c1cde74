package io.ringpipe.journal;

import org.agrona.DirectBuffer;

/**
 * Messages that will be appended side by side, all of them or none. It can be used only until the
 * code that it was given to returns. Not for users to implement: later releases may add methods.
 *
 * <p>Each message takes its length and 24 bytes, rounded up to 8. A batch may take half of the
 * journal's first file, which is 1 MiB by default. A send beyond that throws {@link
 * io.ringpipe.MessageTooLargeException}.
 */
public interface Batch {
  /** Sets the type of the messages that follow in this batch. It starts as 0. */
  void type(int type);

  /** Adds a copy of the array. */
  void send(byte[] message);

  /** Adds a copy of the range. */
  void send(DirectBuffer buffer, int offset, int length);
}
