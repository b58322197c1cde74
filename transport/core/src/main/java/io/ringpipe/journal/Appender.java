package io.ringpipe.journal;

import io.ringpipe.Sender;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;

/**
 * An appending end of a journal. A message survives the death of any process once its send has
 * returned, and a power loss once {@link #sync} has.
 *
 * <p>A send throws {@link io.ringpipe.NoSpaceException} if the disk has no room for the next file.
 * That message was not sent, and the end stays usable. The journal is full only while retention
 * waits for a named reader or an open claim, and for a durable appender while any claim is open. A
 * claim takes its place in the order, its time and all its room when it is made; readers wait at it
 * until it is committed or closed.
 */
public interface Appender extends Sender {
  /**
   * Waits until the disk holds every message whose send has returned, from any appender. If a claim
   * before one of them is open, it waits for that too.
   *
   * @throws io.ringpipe.UnsupportedEnvironmentException if the journal is on a memory file system
   * @throws io.ringpipe.ChannelIoException if this sync or an earlier one has failed, or if the
   *     thread is interrupted while it waits for a claim
   */
  void sync();

  /**
   * Returns the sequence number of the last message that this end sent, or 0 if it has sent none.
   * On a shared appender it is the calling thread's last. A message gets its number once the claims
   * before it are settled, so this waits for those.
   *
   * @throws io.ringpipe.broadcast.SequenceUnavailableException if retention has removed it already
   */
  long sequence() throws InterruptedException;

  /**
   * Appends the messages that {@code messages} adds, side by side. Readers get all of them or none,
   * whoever dies, and also after a power loss. If that code throws, nothing is appended.
   *
   * <p>Release 1.1 refuses to open a journal once it has had a batch.
   *
   * @throws io.ringpipe.UnsupportedFormatException if a process of 1.1 has the journal open
   */
  default void sendBatch(Consumer<? super Batch> messages) throws InterruptedException {
    sendBatch(messages, Long.MAX_VALUE, TimeUnit.NANOSECONDS);
  }

  /** Acts as {@link #sendBatch(Consumer)}, or returns false if the journal stays full too long. */
  boolean sendBatch(Consumer<? super Batch> messages, long timeout, TimeUnit unit)
      throws InterruptedException;
}
