package io.ringpipe.service;

import io.ringpipe.ring.Codec;
import java.util.Arrays;
import java.util.concurrent.CompletableFuture;
import org.agrona.ExpandableArrayBuffer;
import org.agrona.concurrent.UnsafeBuffer;

/** Puts a codec on either side of a call. */
final class TypedCalls {
  private TypedCalls() {}

  static <Q> byte[] encode(Codec<Q> codec, Q request) {
    ExpandableArrayBuffer encoded = new ExpandableArrayBuffer();
    int length = codec.encode(request, encoded);
    return Arrays.copyOf(encoded.byteArray(), length);
  }

  /** A codec may have a form for null, so null is a fault only once the codec has failed on it. */
  static <R> int encodeResult(Codec<R> codec, R result, ExpandableArrayBuffer encoded) {
    try {
      return codec.encode(result, encoded);
    } catch (NullPointerException e) {
      if (result != null) {
        throw e;
      }
      NullPointerException explained =
          new NullPointerException("The handler returned null, which its codec cannot encode.");
      explained.initCause(e);
      throw explained;
    }
  }

  static <R> R decode(Codec<R> codec, byte[] reply) {
    return codec.decode(new UnsafeBuffer(reply), 0, reply.length);
  }

  @SuppressWarnings("FutureReturnValueIgnored") // The last stage only passes a cancellation back.
  static <R> CompletableFuture<R> decode(Codec<R> codec, CompletableFuture<byte[]> call) {
    CompletableFuture<R> decoded = call.thenApply(reply -> decode(codec, reply));
    decoded.whenComplete((value, failure) -> call.cancel(false));
    return decoded;
  }
}
