package io.ringpipe.service;

import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.SplittableRandom;
import org.agrona.DirectBuffer;

/** Requests that carry a token in every byte, and replies that only their own request could get. */
public final class Requests {
  /** Answers each request with its complement. */
  public static final RequestHandler ANSWER =
      (buffer, offset, length, reply) -> reply.send(replyTo(copy(buffer, offset, length)));

  private Requests() {}

  /** Odd tokens make requests that fit in a slot's line, and even ones need its annex. */
  public static byte[] request(long token) {
    byte[] bytes = new byte[token % 2 == 1 ? 32 : 100];
    new SplittableRandom(token).nextBytes(bytes);
    return ByteBuffer.wrap(bytes).putLong(token).array();
  }

  /** Returns a request's token, after checking that the request is whole. */
  public static long tokenOf(byte[] request) {
    long token = ByteBuffer.wrap(request).getLong();
    if (!Arrays.equals(request(token), request)) {
      throw new AssertionError("A torn request: " + Arrays.toString(request));
    }
    return token;
  }

  public static byte[] replyTo(byte[] request) {
    byte[] reply = new byte[request.length];
    for (int i = 0; i < reply.length; i++) {
      reply[i] = (byte) ~request[i];
    }
    return reply;
  }

  public static byte[] reply(long token) {
    return replyTo(request(token));
  }

  public static byte[] copy(DirectBuffer buffer, int offset, int length) {
    byte[] bytes = new byte[length];
    buffer.getBytes(offset, bytes);
    return bytes;
  }
}
