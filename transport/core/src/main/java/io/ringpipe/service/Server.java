package io.ringpipe.service;

import io.ringpipe.End;
import java.util.concurrent.TimeUnit;

/**
 * The end of a service that answers. It belongs to one thread at a time; for more threads, open
 * more servers, or hand each {@link Reply} to a pool. Closing it fails the calls that it has
 * started and not answered. A time-out of zero or less tries once.
 */
public interface Server extends End {
  /** Hands up to {@code limit} requests to the handler and returns their number. Never blocks. */
  int poll(RequestHandler handler, int limit);

  /** Waits for a request, then acts as {@link #poll}. */
  int receive(RequestHandler handler, int limit) throws InterruptedException;

  /** Waits for a request, then acts as {@link #poll}. Returns 0 if none comes in time. */
  int receive(RequestHandler handler, int limit, long timeout, TimeUnit unit)
      throws InterruptedException;

  /**
   * Takes no more calls, waits until those that it has started are answered or given up, and
   * closes. Calls that it has not started stay for other servers. Any thread may call this.
   * Meanwhile polls find nothing, and a timed {@code receive} may return 0 early.
   *
   * <p>It also closes if the time is up or the thread is interrupted, which fails the open calls.
   *
   * @return whether every reply was out in time
   */
  boolean drain(long timeout, TimeUnit unit) throws InterruptedException;
}
