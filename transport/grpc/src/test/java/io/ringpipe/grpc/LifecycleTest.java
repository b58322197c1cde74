package io.ringpipe.grpc;

import static io.ringpipe.grpc.Exchange.ask;
import static io.ringpipe.grpc.Exchange.hang;
import static io.ringpipe.grpc.probe.ProbeGrpc.getChatMethod;
import static io.ringpipe.grpc.probe.ProbeGrpc.getUnaryMethod;
import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.grpc.CallOptions;
import io.grpc.ConnectivityState;
import io.grpc.ManagedChannel;
import io.grpc.Server;
import io.grpc.Status;
import io.ringpipe.testing.Await;
import java.net.BindException;
import java.nio.file.Files;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Starting, calling from many threads, and the ways of stopping. */
class LifecycleTest extends GrpcTestBase {
  @Test
  void aGracefulShutdownFinishesCallsWhileASuccessorTakesNewOnes() throws Exception {
    Server server = start(serverBuilder());
    ManagedChannel channel = open();
    Exchange chat = Exchange.start(channel, getChatMethod()).send(ask(1, 1));
    chat.next();

    server.shutdown();
    start(serverBuilder());
    assertEquals("5>5", echo(channel, 5));
    assertFalse(server.isTerminated());
    assertEquals("2>3000000 OK", chat.finish(ask(2, 3_000_000)).outcome());
    assertTrue(server.awaitTermination(Await.DEADLINE_SECONDS, SECONDS));
  }

  @Test
  void aForcedShutdownEndsCallsOnBothSides() throws Exception {
    Server server = start(serverBuilder());
    ManagedChannel first = open();
    Exchange one = Exchange.start(first, getUnaryMethod()).finish(hang("a"));
    Exchange two = Exchange.start(open(), getUnaryMethod()).finish(hang("a"));
    Await.until("both have started", () -> probe.counter("a started").get() == 2);

    first.shutdownNow();
    assertEquals("UNAVAILABLE", one.outcome());
    Await.until("one is cancelled", () -> probe.counter("a cancelled").get() == 1);
    server.shutdownNow();
    assertEquals("UNAVAILABLE", two.outcome());
    Await.until("both are cancelled", () -> probe.counter("a cancelled").get() == 2);
  }

  @Test
  void aChannelThatIsShutDownFinishesItsCalls() throws Exception {
    start(serverBuilder());
    ManagedChannel channel = open();
    Exchange chat = Exchange.start(channel, getChatMethod()).send(ask(1, 1));
    chat.next();
    channel.shutdown();
    assertEquals("2>3 OK", chat.finish(ask(2, 3)).outcome());
    assertTrue(channel.awaitTermination(Await.DEADLINE_SECONDS, SECONDS));
  }

  @Test
  void withNoServerACallFailsAndCreatesNoFile() throws Exception {
    Status status = Exchange.start(open(), getUnaryMethod()).finish(ask(1, 1)).status();
    assertEquals(Status.Code.UNAVAILABLE, status.getCode());
    assertEquals("No server is listening at " + file(), status.getDescription());
    assertEquals(List.of(), files());
  }

  @Test
  void aNameHasOneServer() throws Exception {
    start(serverBuilder());
    assertThrows(BindException.class, () -> start(serverBuilder()));
    assertEquals("1>1", echo(open(), 1));
  }

  @Test
  void aServerRecoversFromTheDeletionOfItsFiles() throws Exception {
    start(serverBuilder());
    Exchange call = Exchange.start(open(), getUnaryMethod()).finish(hang("a"));
    Await.until("it has started", () -> probe.counter("a started").get() == 1);
    for (String name : files()) {
      Files.deleteIfExists(sandbox.channel(name));
    }
    assertEquals("UNAVAILABLE", call.outcome());
    Await.until("the server's file is back", () -> Files.exists(file()));
    CallOptions patient = CallOptions.DEFAULT.withWaitForReady();
    assertEquals(
        "1>1 OK", Exchange.start(open(), getUnaryMethod(), patient).finish(ask(1, 1)).outcome());
  }

  @Test
  void idleAndOldConnectionsAreClosed() throws Exception {
    Server idle = start(serverBuilder().maxConnectionIdle(500, MILLISECONDS));
    ManagedChannel channel = open();
    CallOptions patient = CallOptions.DEFAULT.withWaitForReady();
    assertEquals(
        "1>1 OK", Exchange.start(channel, getUnaryMethod(), patient).finish(ask(1, 1)).outcome());
    Await.until("the channel is idle", () -> channel.getState(false) == ConnectivityState.IDLE);
    idle.shutdown();

    start(serverBuilder().maxConnectionAge(500, MILLISECONDS).maxConnectionAgeGrace(0, SECONDS));
    assertEquals(
        "UNAVAILABLE", Exchange.start(channel, getUnaryMethod()).finish(hang("a")).outcome());
  }

  /** The pipe's reader passes between the loop and the callers all the time here. */
  @ParameterizedTest(name = "direct executors: {0}")
  @ValueSource(booleans = {true, false})
  void blockingAndAsynchronousCallsMix(boolean direct) throws Exception {
    start(direct ? serverBuilder().directExecutor() : serverBuilder());
    RingpipeChannelBuilder builder = RingpipeChannelBuilder.forPath(file());
    ManagedChannel channel = open(direct ? builder.directExecutor() : builder);
    for (int i = 0; i < 1000; i++) {
      assertEquals("1>1", echo(channel, 1));
    }
    ExecutorService threads = Executors.newFixedThreadPool(3);
    sandbox.keep(threads::shutdownNow);
    List<Future<?>> callers = new ArrayList<>();
    for (int seed = 0; seed < 3; seed++) {
      Random random = new Random(seed);
      int calls = 300 << seed;
      callers.add(
          threads.submit(
              () -> {
                for (int i = 0; i < calls; i++) {
                  int size = random.nextInt(random.nextInt(100) == 0 ? 70_000 : 100);
                  String outcome =
                      random.nextInt(10) == 0
                          ? Exchange.start(channel, getChatMethod())
                              .finish(ask(size, size))
                              .outcome()
                          : echo(channel, size) + " OK";
                  assertEquals(size + ">" + size + " OK", outcome);
                }
                return null;
              }));
    }
    for (Future<?> caller : callers) {
      caller.get(Await.DEADLINE_SECONDS, SECONDS);
    }
  }
}
