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
}
