package io.ringpipe.service;

import io.ringpipe.End;
import io.ringpipe.EndClosedException;
import io.ringpipe.MessageHandler;
import io.ringpipe.MessageTooLargeException;
import io.ringpipe.ring.Codec;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import org.agrona.DirectBuffer;

/**
 * The end of a service that calls. Any number of threads, virtual ones too, may use it at once, in
 * any mix of its three forms: blocking, future and pipelined.
 *
 * <p>A call ends with its own reply, with {@link CallFailedException} if its handler threw, or with
 * {@link ServerLostException} if its server died or closed after starting on it. A call that timed
 * out, was interrupted or was cancelled is withdrawn: it does not start afterwards, and a late
 * reply is dropped. A request longer than {@link #maxMessageSize} throws {@link
 * MessageTooLargeException}.
 */
public interface Client extends End {
  /** What {@link #trySend} returns when the client has all the calls in flight that it can. */
  long NO_ROOM = -1;

  /** Returns how many calls this client can have in flight. */
  int maxCallsInFlight();

  /** Calls, and returns the reply. The time-out covers waiting for room and for a server. */
  byte[] call(byte[] request, long timeout, TimeUnit unit)
      throws InterruptedException, TimeoutException;

  /**
   * Calls, and hands the reply to the handler, on this thread. The handler's buffer holds the reply
   * until it returns. It allocates nothing.
   */
  void call(
      DirectBuffer request,
      int offset,
      int length,
      MessageHandler onReply,
      long timeout,
      TimeUnit unit)
      throws InterruptedException, TimeoutException;

  /** Calls with a value, and returns the decoded reply. */
  default <Q, R> R call(Codec<Q> requests, Codec<R> replies, Q request, long timeout, TimeUnit unit)
      throws InterruptedException, TimeoutException {
    byte[] reply = call(TypedCalls.encode(requests, request), timeout, unit);
    return TypedCalls.decode(replies, reply);
  }

  /**
   * Calls without waiting. The future also fails with {@link TimeoutException}, with {@link
   * TooManyCallsException} if there is no room, and with {@link EndClosedException}. Cancelling it
   * withdraws the call.
   *
   * <p>The library's one daemon thread completes all futures. Give a dependent stage that is slow,
   * or that waits for another such future, an executor of its own.
   */
  CompletableFuture<byte[]> callAsync(byte[] request, long timeout, TimeUnit unit);

  /** Like {@link #callAsync(byte[], long, TimeUnit)}, with a value and a decoded reply. */
  default <Q, R> CompletableFuture<R> callAsync(
      Codec<Q> requests, Codec<R> replies, Q request, long timeout, TimeUnit unit) {
    return TypedCalls.decode(
        replies, callAsync(TypedCalls.encode(requests, request), timeout, unit));
  }

  /**
   * Starts a pipelined call, and returns its number, or {@link #NO_ROOM}. The call has no deadline:
   * it is in flight until a poll delivers its outcome, or it is cancelled.
   */
  long trySend(DirectBuffer request, int offset, int length);

  /** Like {@link #trySend(DirectBuffer, int, int)}, with a whole array as the request. */
  long trySend(byte[] request);

  /**
   * Hands up to {@code limit} outcomes of pipelined calls to the handler, whichever thread sent
   * them, and returns their number. Never blocks: it returns 0 while another thread is polling.
   */
  int poll(ReplyHandler handler, int limit);

  /** Waits for an outcome, then acts as {@link #poll}. Returns 0 if none comes in time. */
  int receive(ReplyHandler handler, int limit, long timeout, TimeUnit unit)
      throws InterruptedException;

  /**
   * Withdraws a pipelined call, after any poll that is running. Returns false if its outcome was
   * delivered already, or it was cancelled before.
   *
   * @param call what {@link #trySend} returned
   */
  boolean cancel(long call);
}
