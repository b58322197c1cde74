package io.ringpipe;

import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * The receiving end of a channel. A message is consumed when its handler returns. It comes again
 * only if its receiver died, closed or threw while it was in flight, and is then flagged.
 *
 * <p>On a pipe, the parts of a batch are consumed together with its last one, and the blocking
 * calls also return, empty-handed, at an end-of-stream mark. A time-out of zero or less tries once.
 */
public interface Receiver extends End {
  /**
   * Hands up to {@code limit} messages to the handler and returns their number. Never blocks. More
   * may be waiting even if that number is below the limit.
   */
  int poll(MessageHandler handler, int limit);

  /** Like {@link #poll}, but the handler decides. Returns the number consumed or deferred. */
  int controlledPoll(ControlledHandler handler, int limit);

  /** Consumes the messages that a controlled poll deferred. Call it between polls. */
  void consumeDeferred();

  /** Waits for a message, then acts as {@link #poll}. */
  int receive(MessageHandler handler, int limit) throws InterruptedException;

  /** Waits for a message, then acts as {@link #poll}. Returns 0 if none comes in time. */
  int receive(MessageHandler handler, int limit, long timeout, TimeUnit unit)
      throws InterruptedException;

  /**
   * Waits for a message, consumes it and returns a copy: it is delivered at most once, unless it is
   * a part of a batch that this end does not finish. Returns null only at a pipe's end-of-stream
   * mark.
   */
  byte @Nullable [] receive() throws InterruptedException;

  /** Like {@link #receive()}, but also returns null if no message comes in time. */
  byte @Nullable [] receive(long timeout, TimeUnit unit) throws InterruptedException;

  /**
   * Waits until a poll has something to do, and consumes nothing. Returns false if the time runs
   * out. The poll may still deliver nothing, for instance because another consumer was quicker.
   */
  boolean await(long timeout, TimeUnit unit) throws InterruptedException;

  /** Returns the {@link Sender#type} of the message being handled, or just received. */
  int type();

  /** Tells whether the message being handled, or just received, was in flight before. */
  boolean redelivered();
}
