package io.ringpipe.examples;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.NANOSECONDS;

import io.ringpipe.broadcast.Broadcast;
import io.ringpipe.broadcast.Publisher;
import io.ringpipe.broadcast.Subscriber;
import io.ringpipe.ring.Ring;
import io.ringpipe.ring.RingConsumer;
import io.ringpipe.ring.RingProducer;
import java.nio.ByteBuffer;
import java.util.Locale;
import java.util.concurrent.ThreadLocalRandom;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/**
 * Any clients and one server. Requests share a ring and replies a broadcast, from which each client
 * picks its own by a correlation id. The broadcast is lossy, so no client can hold the server up.
 */
@Command(name = "request", description = "Asks a server, with a correlation id and a time-out.")
final class RequestReply {
  private record Envelope(long id, String text) {
    byte[] encode() {
      byte[] bytes = text.getBytes(UTF_8);
      return ByteBuffer.allocate(Long.BYTES + bytes.length).putLong(id).put(bytes).array();
    }

    static @Nullable Envelope decode(byte @Nullable [] message) {
      if (message == null || message.length < Long.BYTES) {
        return null;
      }
      ByteBuffer bytes = ByteBuffer.wrap(message);
      return new Envelope(bytes.getLong(), UTF_8.decode(bytes).toString());
    }
  }

  @Command(description = "Answers each request in upper case, until it is stopped.")
  void serve() throws InterruptedException {
    try (Publisher replies = Broadcast.named("replies").lossyOnly(true).publisher();
        RingConsumer requests = Ring.named("requests").consumer()) {
      while (true) {
        Envelope request = Envelope.decode(requests.receive());
        if (request != null) {
          String answer = request.text().toUpperCase(Locale.ROOT);
          replies.send(new Envelope(request.id(), answer).encode());
        }
      }
    }
  }

  @Command(description = "Sends a request and prints the reply.")
  int ask(
      @Parameters(paramLabel = "TEXT", description = "The request.") String text,
      @Option(
              names = "--timeout",
              paramLabel = "MILLIS",
              defaultValue = "5000",
              description = "How long to wait (default: ${DEFAULT-VALUE}).")
          int millis)
      throws InterruptedException {
    // The subscriber opens before the request goes, or the reply could pass unseen.
    try (Subscriber replies = Broadcast.named("replies").lossyOnly(true).lossy(true).subscriber();
        RingProducer requests = Ring.named("requests").producer()) {
      String reply = call(requests, replies, text, MILLISECONDS.toNanos(millis));
      if (reply == null) {
        System.err.println("No reply in " + millis + " ms. Is \"request serve\" running?");
        return ExitCode.SOFTWARE;
      }
      System.out.println(reply);
      return ExitCode.OK;
    }
  }

  /** Returns null if the time runs out. The server may still act on the request after that. */
  private static @Nullable String call(
      RingProducer requests, Subscriber replies, String text, long nanos)
      throws InterruptedException {
    long deadline = System.nanoTime() + nanos;
    long id = ThreadLocalRandom.current().nextLong();
    if (requests.send(new Envelope(id, text).encode(), nanos, NANOSECONDS)) {
      for (long left; (left = deadline - System.nanoTime()) > 0; ) {
        Envelope reply = Envelope.decode(replies.receive(left, NANOSECONDS));
        if (reply != null && reply.id() == id) {
          return reply.text();
        }
      }
    }
    return null;
  }
}
