package io.ringpipe.journal;

import java.util.concurrent.TimeUnit;
import org.agrona.DirectBuffer;

/**
 * Reads one journal and appends to another, exactly once. What a handler sends, and the fact that
 * its input is consumed, take effect together when it returns, or not at all. So after any death
 * each input's outputs are in the output journal once, side by side. The handler need not be
 * deterministic, and other appenders may share the output. Its other effects may happen again.
 *
 * <p>If a handler throws, nothing is appended, and the same input comes again. So it does if the
 * output stays full until a call's time is up, which throws {@link io.ringpipe.NoSpaceException}.
 *
 * <p>It belongs to one thread at a time, but any thread may close it. Not for users to implement:
 * later releases may add methods.
 */
public interface Processor extends AutoCloseable {
  /** Turns one input into any number of outputs. */
  @FunctionalInterface
  interface Handler {
    /** Handles an input, whose bytes are valid until this returns, as is {@code out}. */
    void onMessage(DirectBuffer buffer, int offset, int length, Batch out);
  }

  /** Handles up to {@code limit} inputs and returns their number. Never blocks. */
  int poll(Handler handler, int limit);

  /** Waits for an input, then acts as {@link #poll}. It also waits while the output is full. */
  int receive(Handler handler, int limit) throws InterruptedException;

  /** Like {@link #receive(Handler, int)}, but returns 0 if no input comes in time. */
  int receive(Handler handler, int limit, long timeout, TimeUnit unit) throws InterruptedException;

  /** Returns the sequence number of the input being handled. */
  long sequence();

  /** Returns when that input was appended, in nanoseconds since 1970. */
  long timeNanos();

  /** Returns that input's type. */
  int type();

  /** Returns how many inputs right before that one were lost, to retention or to damage. */
  long lostBefore();

  /** Gives up the name in both journals. A handler that is running then appends nothing. */
  @Override
  void close();
}
