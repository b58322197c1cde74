package io.ringpipe.grpc;

import static io.ringpipe.grpc.Exchange.ask;
import static io.ringpipe.grpc.Exchange.hang;
import static io.ringpipe.grpc.probe.ProbeGrpc.getChatMethod;
import static io.ringpipe.grpc.probe.ProbeGrpc.getDownloadMethod;
import static io.ringpipe.grpc.probe.ProbeGrpc.getFloodMethod;
import static io.ringpipe.grpc.probe.ProbeGrpc.getUnaryMethod;
import static io.ringpipe.grpc.probe.ProbeGrpc.getUploadMethod;
import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.grpc.CallOptions;
import io.grpc.ClientStreamTracer;
import io.grpc.ManagedChannel;
import io.grpc.Metadata;
import io.grpc.MethodDescriptor;
import io.grpc.Status;
import io.ringpipe.grpc.probe.Answer;
import io.ringpipe.grpc.probe.Ask;
import io.ringpipe.grpc.probe.ProbeGrpc;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.TestFactory;

/**
 * The cases of gRPC's interop list that need no TLS, cloud credentials or load balancer, under
 * their names there, and some more. One server JVM has both transports, and each must give the same
 * text.
 */
class InteropTest extends GrpcTestBase {
  private static final CallOptions GZIP = CallOptions.DEFAULT.withCompression("gzip");

  private interface Steps {
    /** The key is unique to the case and the transport, to name counters by. */
    String run(ManagedChannel channel, String key) throws Exception;
  }

  private record Case(String name, String expected, Steps steps) {}

  private static final List<Case> CASES =
      List.of(
          new Case("empty_unary", "0>0 OK", (c, key) -> unary(c, ask(0, 0)).outcome()),
          new Case(
              "large_unary",
              "271828>314159 OK",
              (c, key) -> unary(c, ask(271_828, 314_159)).outcome()),
          new Case(
              "client_compressed_unary",
              "271828>314159 OK gzip",
              (c, key) -> {
                Exchange call =
                    Exchange.start(c, getUnaryMethod(), GZIP).finish(ask(271_828, 314_159));
                return call.outcome() + " " + call.headers.get(ProbeService.SEEN_ENCODING);
              }),
          new Case("server_compressed_unary", "0>314159 OK smaller", InteropTest::compressedReply),
          new Case(
              "client_streaming",
              "74922>0 OK",
              (c, key) ->
                  Exchange.start(c, getUploadMethod())
                      .finish(ask(27_182), ask(8), ask(1828), ask(45_904))
                      .outcome()),
          new Case(
              "client_compressed_streaming",
              "73086>0 OK",
              (c, key) -> {
                Exchange call = Exchange.start(c, getUploadMethod(), GZIP).send(ask(27_182));
                call.call.setMessageCompression(false);
                return call.finish(ask(45_904)).outcome();
              }),
          new Case(
              "server_streaming",
              "0>31415 0>9 0>2653 0>58979 OK",
              (c, key) -> download(c, ask(0, 31_415, 9, 2653, 58_979)).outcome()),
          new Case(
              "server_compressed_streaming",
              "0>31415 0>92653 OK",
              (c, key) -> download(c, ask(0, 31_415, 92_653).setCompress(true)).outcome()),
          new Case(
              "ping_pong",
              "27182>31415 8>9 1828>2653 45904>58979 OK",
              (c, key) -> {
                Exchange call = Exchange.start(c, getChatMethod());
                StringBuilder text = new StringBuilder();
                for (Ask.Builder ask :
                    List.of(ask(27_182, 31_415), ask(8, 9), ask(1828, 2653), ask(45_904, 58_979))) {
                  text.append(Exchange.describe(call.send(ask).next())).append(' ');
                }
                return text + call.finish().outcome();
              }),
          new Case(
              "empty_stream",
              "OK",
              (c, key) -> Exchange.start(c, getChatMethod()).finish().outcome()),
          new Case(
              "custom_metadata",
              "1>2 OK [one, two] abab00; 1>2 OK [one, two] abab00",
              (c, key) -> echoed(c, getUnaryMethod()) + "; " + echoed(c, getChatMethod())),
          new Case(
              "status_code_and_message",
              "UNKNOWN as asked; UNKNOWN as asked",
              (c, key) ->
                  failed(c, getUnaryMethod(), "as asked")
                      + "; "
                      + failed(c, getChatMethod(), "as asked")),
          new Case(
              "special_status_message",
              "UNKNOWN \t\nspaces %20\r\n☺ and 😈\t\n",
              (c, key) -> failed(c, getUnaryMethod(), "\t\nspaces %20\r\n☺ and 😈\t\n")),
          new Case(
              "unimplemented_method",
              "UNIMPLEMENTED",
              (c, key) ->
                  Exchange.start(c, ProbeGrpc.getUnimplementedMethod()).finish(ask(0)).outcome()),
          new Case(
              "unimplemented_service",
              "UNIMPLEMENTED",
              (c, key) ->
                  Exchange.start(c, getUnaryMethod().toBuilder().setFullMethodName("No/No").build())
                      .finish(ask(0))
                      .outcome()),
          new Case(
              "cancel_after_begin",
              "CANCELLED",
              (c, key) -> cancelled(Exchange.start(c, getUploadMethod()))),
          new Case(
              "cancel_after_first_response",
              "5>6 CANCELLED",
              (c, key) -> {
                Exchange call = Exchange.start(c, getChatMethod()).send(ask(5, 6));
                return Exchange.describe(call.next()) + " " + cancelled(call);
              }),
          new Case(
              "timeout_on_sleeping_server",
              "DEADLINE_EXCEEDED",
              (c, key) ->
                  Exchange.start(
                          c,
                          getChatMethod(),
                          CallOptions.DEFAULT.withDeadlineAfter(1, MILLISECONDS))
                      .send(ask(27_182))
                      .outcome()),
          new Case("concurrent_large_unary", "[271828>314159 OK]", InteropTest::concurrent),
          new Case(
              "a cancellation reaches the server",
              "CANCELLED",
              (c, key) -> {
                Exchange call = unary(c, hang(key));
                Exchange.awaitCount(c, key + " started", 1);
                String outcome = cancelled(call);
                Exchange.awaitCount(c, key + " cancelled", 1);
                return outcome;
              }),
          new Case(
              "messages come before a failure",
              "0>1 0>2 ABORTED",
              (c, key) -> download(c, ask(0, 1, 2).setCode(10)).outcome()),
          new Case(
              "messages longer than the pipe",
              "4000000>3000000 4000000>3000001 OK",
              (c, key) -> download(c, ask(4_000_000, 3_000_000, 3_000_001)).outcome()),
          new Case(
              "a request above the server's limit",
              "RESOURCE_EXHAUSTED",
              (c, key) -> unary(c, ask(5 << 20, 1)).outcome()),
          new Case(
              "a reply above the client's limit",
              "0>10 RESOURCE_EXHAUSTED",
              (c, key) ->
                  Exchange.start(
                          c,
                          getDownloadMethod(),
                          CallOptions.DEFAULT.withMaxInboundMessageSize(100))
                      .finish(ask(0, 10, 200, 10))
                      .outcome()),
          new Case(
              "a reply that is above the limit once decompressed",
              "CANCELLED",
              (c, key) ->
                  Exchange.start(
                          c,
                          getUnaryMethod(),
                          CallOptions.DEFAULT.withMaxInboundMessageSize(50_000))
                      .finish(ask(0, 100_000).setCompress(true))
                      .outcome()),
          new Case(
              "a retry policy",
              "0>1 OK 3",
              (c, key) ->
                  unary(c, ask(0, 1).setFailures(2).setText(key)).outcome()
                      + " "
                      + Exchange.count(c, key)),
          new Case("an unread stream beside a busy one", "in order", InteropTest::unreadStream));

  @TestFactory
  Stream<DynamicTest> bothTransportsGiveTheSameResults() throws Exception {
    int port = Integer.parseInt(sandbox.start(ProbeServer.class, "" + file(), "0").readLine());
    Map<String, ?> retries =
        Map.of(
            "maxAttempts",
            3.0,
            "initialBackoff",
            "0.001s",
            "maxBackoff",
            "0.001s",
            "backoffMultiplier",
            1.0,
            "retryableStatusCodes",
            List.of("UNAVAILABLE"));
    List<?> unary = List.of(Map.of("service", ProbeGrpc.SERVICE_NAME, "method", "Unary"));
    Map<String, ?> config =
        Map.of("methodConfig", List.of(Map.of("name", unary, "retryPolicy", retries)));
    List<DynamicTest> tests = new ArrayList<>();
    for (Transport transport : Transport.values()) {
      ManagedChannel channel = open(transport.channel(file(), port).defaultServiceConfig(config));
      for (Case each : CASES) {
        String key = each.name() + " over " + transport;
        tests.add(
            DynamicTest.dynamicTest(
                key, () -> assertEquals(each.expected(), each.steps().run(channel, key), key)));
      }
    }
    return tests.stream();
  }

  private static Exchange unary(ManagedChannel channel, Ask.Builder ask) {
    return Exchange.start(channel, getUnaryMethod()).finish(ask);
  }

  private static Exchange download(ManagedChannel channel, Ask.Builder ask) {
    return Exchange.start(channel, getDownloadMethod()).finish(ask);
  }

  private static String cancelled(Exchange call) throws Exception {
    call.call.cancel("Enough", null);
    return call.outcome();
  }

  private static String failed(
      ManagedChannel channel, MethodDescriptor<Ask, Answer> method, String text) throws Exception {
    Status status =
        Exchange.start(channel, method).finish(ask(0).setCode(2).setText(text)).status();
    return status.getCode() + " " + status.getDescription();
  }

  private static String echoed(ManagedChannel channel, MethodDescriptor<Ask, Answer> method)
      throws Exception {
    Metadata sent = new Metadata();
    sent.put(ProbeService.ECHO_IN_HEADERS, "one");
    sent.put(ProbeService.ECHO_IN_HEADERS, "two");
    sent.put(ProbeService.ECHO_IN_TRAILERS, HexFormat.of().parseHex("abab00"));
    Exchange call =
        new Exchange(channel, method, CallOptions.DEFAULT, sent).request(2).finish(ask(1, 2));
    String outcome = call.outcome();
    List<String> values = new ArrayList<>();
    call.headers.getAll(ProbeService.ECHO_IN_HEADERS).forEach(values::add);
    byte[] trailing = call.trailers.get(ProbeService.ECHO_IN_TRAILERS);
    return outcome + " " + values + " " + HexFormat.of().formatHex(trailing);
  }

  private static String compressedReply(ManagedChannel channel, String key) throws Exception {
    AtomicLong wireBytes = new AtomicLong();
    ClientStreamTracer.Factory meter =
        new ClientStreamTracer.Factory() {
          @Override
          public ClientStreamTracer newClientStreamTracer(
              ClientStreamTracer.StreamInfo info, Metadata headers) {
            return new ClientStreamTracer() {
              @Override
              public void inboundWireSize(long bytes) {
                wireBytes.addAndGet(bytes);
              }
            };
          }
        };
    String outcome =
        Exchange.start(
                channel, getUnaryMethod(), CallOptions.DEFAULT.withStreamTracerFactory(meter))
            .finish(ask(0, 314_159).setCompress(true))
            .outcome();
    return outcome + (wireBytes.get() > 0 && wireBytes.get() < 10_000 ? " smaller" : " plain");
  }

  private static String concurrent(ManagedChannel channel, String key) throws Exception {
    Ask.Builder ask = ask(271_828, 314_159);
    Set<String> outcomes = new HashSet<>();
    for (Exchange call : Stream.generate(() -> unary(channel, ask)).limit(40).toList()) {
      outcomes.add(call.outcome());
    }
    return outcomes.toString();
  }

  private static String unreadStream(ManagedChannel channel, String key) throws Exception {
    Exchange unread =
        new Exchange(channel, getFloodMethod(), CallOptions.DEFAULT, new Metadata())
            .finish(ask(0, 10_000).setText(key));
    Exchange.awaitCount(channel, key + " stalls", 1);
    Exchange busy =
        new Exchange(channel, getFloodMethod(), CallOptions.DEFAULT, new Metadata())
            .finish(ask(0, 10_000).setText(key + " busy"))
            .request(1000);
    for (int i = 0; i < 1000; i++) {
      assertEquals(i, busy.next().getNumber());
    }
    // Netty's window may have grown to 8 MiB by now.
    long held = Exchange.count(channel, key);
    assertTrue(held < 900, held + " messages were sent to a stream that is not read");
    unread.request(1000);
    for (int i = 0; i < 1000; i++) {
      assertEquals(i + ">10000", Exchange.describe(unread.next()));
    }
    cancelled(busy);
    cancelled(unread);
    return "in order";
  }
}
