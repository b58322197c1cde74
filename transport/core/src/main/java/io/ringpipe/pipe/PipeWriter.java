package io.ringpipe.pipe;

import io.ringpipe.MessageTooLargeException;
import io.ringpipe.Sender;
import org.agrona.DirectBuffer;

/**
 * The writing end of a pipe. Beside {@link Sender}'s calls, which flush each message, it has the
 * ypipe's: write now and flush later, in batches whose parts appear all at once. A send or claim
 * completes an open batch. What is not flushed when the writer closes or dies is never seen.
 */
public interface PipeWriter extends Sender {
  /**
   * Appends a message without flushing it. If the pipe is full, this flushes the complete messages,
   * so that the reader can make room, and returns false.
   *
   * @param incomplete whether more parts of the same batch follow
   * @throws MessageTooLargeException if the batch outgrows the pipe, counting from the start of the
   *     chunk that it began in; it is then discarded whole
   */
  boolean tryWrite(DirectBuffer buffer, int offset, int length, boolean incomplete);

  /** Like {@link #tryWrite}, but waits for room. */
  void write(DirectBuffer buffer, int offset, int length, boolean incomplete)
      throws InterruptedException;

  /** Like {@link #tryWrite}, but waits for room. */
  void write(byte[] message, boolean incomplete) throws InterruptedException;

  /** Takes back the last part of the open batch. Returns false if no batch is open. */
  boolean unwrite();

  /** Publishes all complete messages. Returns true if the reader was asleep, and wakes it. */
  boolean flush();

  /**
   * Flushes, and marks the end of this writer's stream. The pipe stays usable for another stream.
   *
   * @throws IllegalStateException if a batch is open
   */
  void endStream() throws InterruptedException;

  /** Discards an open batch, flushes, and marks this writer's stream as cut short. */
  void abortStream() throws InterruptedException;
}
