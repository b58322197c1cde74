package io.ringpipe.service;

import static io.ringpipe.service.Requests.ANSWER;
import static io.ringpipe.service.Requests.reply;
import static io.ringpipe.service.Requests.request;
import static java.util.concurrent.TimeUnit.HOURS;
import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.MINUTES;
import static java.util.concurrent.TimeUnit.NANOSECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertInstanceOf;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.ringpipe.EndClosedException;
import io.ringpipe.testing.Await;
import io.ringpipe.testing.Background;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import org.junit.jupiter.api.Test;

/** Deadlines, cancellation, failure codes and draining. */
class ProductionServiceTest extends ServiceFixture {
  private static CompletableFuture<byte[]> call(Client client, long token) {
    return client.callAsync(request(token), 1, HOURS);
  }

  private static void assertAnHourIsRunningOut(Reply reply) {
    long first = reply.timeLeft(NANOSECONDS);
    assertTrue(first > MINUTES.toNanos(55) && first < MINUTES.toNanos(61), first + " ns");
    Await.until("the time runs", () -> reply.timeLeft(NANOSECONDS) < first);
    assertFalse(reply.isAbandoned());
  }

  @Test
  void aCancelledFuturesCallNeverStarts() {
    Client client = client();
    Server server = server();
    for (int token = 0; token < 200; token++) {
      Await.until("a slot is free", () -> cancelsACall(client));
      assertEquals(0, server.poll(ANSWER, CALLS));
    }
    assertEquals(200, figure("withdrawn_calls"));
  }

  private static boolean cancelsACall(Client client) {
    return call(client, 1).cancel(false);
  }

  @Test
  void aHandlerSeesTheDeadlineOfEachFormOfCall() throws Exception {
    Client client = client();
    Server server = server();
    for (int lap = 0; lap < 2 * CALLS; lap++) {
      Background<byte[]> blocking = Background.start(() -> client.call(request(1), 1, HOURS));
      Reply reply = take(server);
      assertAnHourIsRunningOut(reply);
      reply.send(reply(1));
      assertFalse(reply.isAbandoned());
      assertEquals(0, reply.timeLeft(SECONDS));
      assertArrayEquals(reply(1), blocking.result());

      CompletableFuture<byte[]> future = call(client, 2);
      reply = take(server);
      assertAnHourIsRunningOut(reply);
      reply.send(reply(2));
      assertArrayEquals(reply(2), future.get(PATIENCE, SECONDS));

      long id = client.trySend(request(3));
      reply = take(server);
      assertEquals(Long.MAX_VALUE, reply.timeLeft(SECONDS));
      reply.send(reply(3));
      expectReply(client, id, 3);
    }
  }

  @Test
  void aRetryKeepsItsDeadline() throws Exception {
    CompletableFuture<byte[]> future = call(sandbox.keep(service().retries(1).client()), 1);
    Server first = server();
    take(first);
    first.close();
    assertAnHourIsRunningOut(take(server()));
    assertFalse(future.isDone());
  }

  @Test
  void aHandlerSeesThatItsCallerHasGivenUp() throws Exception {
    Client client = client();
    Server server = server();
    CompletableFuture<byte[]> future = call(client, 1);
    Reply cancelled = take(server);
    future.cancel(false);
    assertTrue(cancelled.isAbandoned());
    assertEquals(0, cancelled.timeLeft(NANOSECONDS));

    future = client.callAsync(request(2), 2, SECONDS);
    Reply late = take(server);
    Await.until("the deadline has passed", late::isAbandoned);
    assertSays(failureOf(future), "timed out");

    client.trySend(request(3));
    Reply orphan = take(server);
    assertFalse(orphan.isAbandoned());
    client.close();
    assertTrue(orphan.isAbandoned());
  }

  private CallFailedException failureWith(RequestHandler handler) {
    CompletableFuture<byte[]> future = call(client(), 1);
    assertEquals(1, server().poll(handler, 1));
    return assertInstanceOf(CallFailedException.class, failureOf(future));
  }

  private static RequestHandler throwing(RuntimeException failure) {
    return (buffer, offset, length, reply) -> {
      throw failure;
    };
  }

  @Test
  void aFailureCarriesItsCodeAndNoReasonCanPassForOne() {
    CallFailedException coded = failureWith((b, o, l, reply) -> reply.fail(404, "no such symbol"));
    assertEquals(404, coded.code());
    assertEquals("no such symbol", coded.reason());
    assertSays(coded, "with code 404: no such symbol");

    int highest = CallFailedException.MAX_CODE;
    assertEquals(
        highest, failureWith(throwing(new CallFailedException(highest, "x".repeat(9999)))).code());

    CallFailedException plain = failureWith((b, o, l, reply) -> reply.fail("\u00ff7 forged"));
    assertEquals(CallFailedException.NO_CODE, plain.code());
    assertEquals("\u00ff7 forged", plain.reason());
    assertEquals(CallFailedException.NO_CODE, failureWith(throwing(coded)).code());
    assertSays(failureWith((b, o, l, reply) -> reply.fail(0, "none")), "code is 0");
  }

  @Test
  void aDrainingServerTakesNoMoreCallsAndClosesOnceItsRepliesAreOut() throws Exception {
    Client client = client();
    Server server = server();
    CompletableFuture<byte[]> started = call(client, 1);
    Reply reply = take(server);
    Background<Boolean> drain = Background.start(() -> server.drain(1, HOURS));
    Await.until("it waits", () -> drain.thread().getState() == Thread.State.TIMED_WAITING);

    CompletableFuture<byte[]> later = call(client, 2);
    assertEquals(0, server.receive(ANSWER, 1, 10, MILLISECONDS));
    assertEquals(0, server.poll(ANSWER, 1));
    assertFalse(drain.isDone());
    Background<Integer> serving = Background.start(() -> server.receive(ANSWER, 1));
    assertTrue(reply.send(reply(1)));

    assertTrue(drain.result());
    assertInstanceOf(EndClosedException.class, serving.failure());
    assertArrayEquals(reply(1), started.get(PATIENCE, SECONDS));
    assertEquals(1, server().poll(ANSWER, 1));
    assertArrayEquals(reply(2), later.get(PATIENCE, SECONDS));
  }

  @Test
  void aDrainThatRunsOutOfTimeClosesAndFailsTheOpenCalls() throws Exception {
    CompletableFuture<byte[]> started = call(client(), 1);
    Server server = server();
    Reply reply = take(server);
    assertFalse(server.drain(10, MILLISECONDS));
    assertTrue(reply.isAbandoned());
    assertInstanceOf(ServerLostException.class, failureOf(started));
    assertThrows(EndClosedException.class, () -> server.drain(1, SECONDS));
  }

  @Test
  void serversThatAreReplacedUnderLoadLoseNoCall() throws Exception {
    Client client = client();
    CountDownLatch done = new CountDownLatch(1);
    Background<Long> caller =
        Background.start(
            () -> {
              long token = 0;
              for (; done.getCount() > 0; token++) {
                assertArrayEquals(reply(token), client.call(request(token), PATIENCE, SECONDS));
              }
              return token;
            });
    for (int round = 0; round < 50; round++) {
      long sent = status().sent();
      Server server = serve(service(), ANSWER);
      Await.until("calls flow", () -> caller.isDone() || status().sent() > sent + 10);
      assertTrue(server.drain(PATIENCE, SECONDS));
    }
    serve(service(), ANSWER);
    done.countDown();
    assertTrue(caller.result() >= 500);
  }
}
