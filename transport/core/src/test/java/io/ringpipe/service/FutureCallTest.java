package io.ringpipe.service;

import static io.ringpipe.service.Requests.ANSWER;
import static io.ringpipe.service.Requests.reply;
import static io.ringpipe.service.Requests.request;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertInstanceOf;
import static org.junit.jupiter.api.Assertions.assertSame;

import io.ringpipe.internal.file.Environment;
import io.ringpipe.internal.memory.Memory;
import io.ringpipe.testing.Await;
import io.ringpipe.testing.Environments;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicLong;
import org.junit.jupiter.api.Test;

/** What goes wrong on the one thread that completes all futures. */
class FutureCallTest extends ServiceFixture {
  private final Error error = new OutOfMemoryError("staged");

  private static CompletableFuture<byte[]> call(Client client, long token) {
    return client.callAsync(request(token), PATIENCE, SECONDS);
  }

  private static void expectEverySlotToWork(Client client, Server server) throws Exception {
    for (int token = 0; token < 2 * CALLS; token++) {
      CompletableFuture<byte[]> call = call(client, token);
      assertEquals(1, server.poll(ANSWER, 1));
      assertArrayEquals(reply(token), call.get(PATIENCE, SECONDS));
    }
  }

  @Test
  void anErrorInAStageFailsThatStageAlone() throws Exception {
    Client client = client();
    CompletableFuture<byte[]> stage =
        call(client, 1)
            .thenApply(
                reply -> {
                  throw error;
                });
    CompletableFuture<byte[]> neighbour = call(client, 2);
    Server server = server();
    assertEquals(2, server.poll(ANSWER, 2));
    assertSame(error, failureOf(stage));
    assertArrayEquals(reply(2), neighbour.get(PATIENCE, SECONDS));
    expectEverySlotToWork(client, server);
  }

  @Test
  void anErrorWhileCopyingAReplyFailsThatCallAlone() throws Exception {
    AtomicBoolean fails = new AtomicBoolean(true);
    Service failing =
        Environments.withMemory(
            mapping ->
                new Memory(mapping) {
                  @Override
                  public void copyOut(int offset, byte[] array, long target, int length) {
                    if (length == reply(2).length && fails.getAndSet(false)) {
                      throw error;
                    }
                    super.copyOut(offset, array, target, length);
                  }
                },
            service());
    Client client = sandbox.keep(failing.client());
    CompletableFuture<byte[]> call = call(client, 2);
    Server server = server();
    assertEquals(1, server.poll(ANSWER, 1));
    assertSame(error, failureOf(call));
    expectEverySlotToWork(client, server);
  }

  @Test
  void aTimeOutAfterARetryDoesNotDenyThatTheRequestRan() throws Exception {
    AtomicLong skipped = new AtomicLong();
    Environment skipping =
        new Environment(() -> System.nanoTime() + skipped.get(), Environment.SYSTEM.memory());
    Client client = sandbox.keep(Environments.in(skipping, service()).retries(1).client());
    CompletableFuture<byte[]> retried = call(client, 1);
    try (Server server = server()) {
      take(server);
    }
    Await.until("it is sent again", () -> status().redeliveries() == 1);
    CompletableFuture<byte[]> untouched = call(client, 2);
    skipped.set(SECONDS.toNanos(PATIENCE));
    assertSays(
        assertInstanceOf(TimeoutException.class, failureOf(retried)), "after a server had started");
    assertSays(assertInstanceOf(TimeoutException.class, failureOf(untouched)), "will not run");
    assertEquals(0, server().poll(ANSWER, CALLS));
  }
}
