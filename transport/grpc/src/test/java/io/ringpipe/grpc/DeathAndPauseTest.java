package io.ringpipe.grpc;

import static io.ringpipe.grpc.Exchange.ask;
import static io.ringpipe.grpc.Exchange.hang;
import static io.ringpipe.grpc.probe.ProbeGrpc.getUnaryMethod;
import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.grpc.CallOptions;
import io.grpc.ManagedChannel;
import io.grpc.netty.shaded.io.grpc.netty.NettyServerBuilder;
import io.ringpipe.testing.Await;
import io.ringpipe.testing.Child;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.SocketAddress;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Real JVMs and real signals. What gRPC promises anywhere is checked over Netty too. */
class DeathAndPauseTest extends GrpcTestBase {
  private int port;

  private Child startServer(Transport transport) throws Exception {
    Child server =
        transport == Transport.NETTY
            ? sandbox.start(ProbeServer.class, "" + file(), "" + port)
            : sandbox.start(ProbeServer.class, "" + file());
    port = Integer.parseInt(server.readLine());
    return server;
  }

  private Child startClient(Transport transport, String action) throws IOException {
    return sandbox.start(
        ProbeClient.class, "" + transport, "" + file(), "" + port, action, "child", "1");
  }

  @ParameterizedTest
  @EnumSource
  void aKilledServerFailsItsCallsAndItsSuccessorTakesOver(Transport transport) throws Exception {
    Child server = startServer(transport);
    ManagedChannel channel = open(transport.channel(file(), port));
    Exchange started = Exchange.start(channel, getUnaryMethod()).finish(hang("a"));
    Exchange.awaitCount(channel, "a started", 1);

    server.stop();
    CallOptions brief = CallOptions.DEFAULT.withDeadlineAfter(200, MILLISECONDS);
    assertEquals(
        "DEADLINE_EXCEEDED",
        Exchange.start(channel, getUnaryMethod(), brief).finish(ask(1, 1)).outcome());
    Exchange delayed = Exchange.start(channel, getUnaryMethod()).finish(ask(3_000_000, 2));
    assertFalse(started.status.isDone(), "A pause is no death");
    server.resume();
    assertEquals("3000000>2 OK", delayed.outcome());

    server.kill();
    assertEquals("UNAVAILABLE", started.outcome());
    assertEquals(
        "UNAVAILABLE", Exchange.start(channel, getUnaryMethod()).finish(ask(1, 1)).outcome());
    Exchange patient =
        Exchange.start(channel, getUnaryMethod(), CallOptions.DEFAULT.withWaitForReady())
            .finish(ask(1, 2));
    startServer(transport);
    channel.resetConnectBackoff();
    assertEquals("1>2 OK", patient.outcome());
  }

  @ParameterizedTest
  @EnumSource
  void aPausedClientDelaysNobodyAndAKilledOneIsCancelled(Transport transport) throws Exception {
    if (transport == Transport.NETTY) {
      SocketAddress any = new InetSocketAddress(InetAddress.getLoopbackAddress(), 0);
      port = start(NettyServerBuilder.forAddress(any).addService(probe)).getPort();
    } else {
      start(serverBuilder());
    }
    ManagedChannel channel = open(transport.channel(file(), port));
    Child client = startClient(transport, "flood");
    Exchange.awaitCount(channel, "child", 50);

    client.stop();
    for (int i = 0; i < 100; i++) {
      assertEquals("50000>50000", echo(channel, 50_000));
    }
    assertEquals(0, probe.counter("child cancelled").get());
    long sent = probe.counter("child").get();
    client.resume();
    Exchange.awaitCount(channel, "child", sent + 200);

    client.kill();
    Exchange.awaitCount(channel, "child cancelled", 1);
  }

  @Test
  void onlyACallThatTheDeadServerNeverSawIsSentAgain() throws Exception {
    Child server = startServer(Transport.RINGPIPE);
    ManagedChannel channel = open();
    CallOptions patient = CallOptions.DEFAULT.withWaitForReady();
    Exchange seen = Exchange.start(channel, getUnaryMethod(), patient).finish(hang("a"));
    Exchange.awaitCount(channel, "a started", 1);
    server.stop();
    Exchange unseen = Exchange.start(channel, getUnaryMethod(), patient).finish(ask(1, 2));
    server.kill();

    assertEquals("UNAVAILABLE", seen.outcome());
    Await.until("the dead connection's files are gone", () -> files().equals(List.of("probe")));
    start(serverBuilder());
    channel.resetConnectBackoff();
    assertEquals("1>2 OK", unseen.outcome());
    assertEquals(0, probe.counter("a started").get());
  }

  @Test
  void aSuccessorDeletesTheFilesOfConnectionsWhoseTwoSidesDied() throws Exception {
    Child server = startServer(Transport.RINGPIPE);
    Child client = startClient(Transport.RINGPIPE, "hang");
    ManagedChannel channel = open();
    Exchange.awaitCount(channel, "child started", 1);
    assertTrue(channel.shutdown().awaitTermination(Await.DEADLINE_SECONDS, SECONDS));
    client.stop();
    server.kill();

    start(serverBuilder());
    assertEquals(3, files().size(), "A paused client keeps its files");
    client.kill();
    Await.until("only the server's file is left", () -> files().equals(List.of("probe")));
  }
}
