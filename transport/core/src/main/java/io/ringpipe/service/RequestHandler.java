package io.ringpipe.service;

import io.ringpipe.ring.Codec;
import java.util.Objects;
import java.util.function.Function;
import org.agrona.DirectBuffer;
import org.agrona.ExpandableArrayBuffer;

/** Answers requests. */
@FunctionalInterface
public interface RequestHandler {
  /**
   * Handles one request. An exception fails the call with its message, and the server goes on. It
   * comes out of the server's poll only if the call was answered already, or if it is an {@link
   * Error}.
   *
   * @param buffer holds the request until this method returns
   * @param reply answers the call, now or later
   */
  void onRequest(DirectBuffer buffer, int offset, int length, Reply reply) throws Exception;

  /** Returns a handler that answers with a function's result. Several servers may share it. */
  static <Q, R> RequestHandler of(
      Codec<Q> requests, Codec<R> replies, Function<? super Q, ? extends R> function) {
    Objects.requireNonNull(requests, "requests");
    Objects.requireNonNull(replies, "replies");
    Objects.requireNonNull(function, "function");
    return (buffer, offset, length, reply) -> {
      R result = function.apply(requests.decode(buffer, offset, length));
      ExpandableArrayBuffer encoded = new ExpandableArrayBuffer();
      reply.send(encoded, 0, TypedCalls.encodeResult(replies, result, encoded));
    };
  }
}
