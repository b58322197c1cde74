package io.ringpipe.service;

import static io.ringpipe.service.Requests.ANSWER;
import static io.ringpipe.service.Requests.copy;
import static io.ringpipe.service.Requests.reply;
import static io.ringpipe.service.Requests.request;
import static io.ringpipe.service.Requests.tokenOf;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertNotEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.ringpipe.MessageHandler;
import io.ringpipe.Waiting;
import io.ringpipe.inspect.Holding;
import io.ringpipe.internal.file.Settings;
import io.ringpipe.internal.seat.Opener;
import io.ringpipe.internal.seat.Segment;
import io.ringpipe.pipe.Pipe;
import io.ringpipe.ring.Codec;
import io.ringpipe.select.WaitSet;
import io.ringpipe.testing.Await;
import io.ringpipe.testing.Background;
import java.lang.management.ManagementFactory;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.FutureTask;
import java.util.stream.Stream;
import org.agrona.concurrent.UnsafeBuffer;
import org.agrona.concurrent.YieldingIdleStrategy;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledForJreRange;
import org.junit.jupiter.api.condition.JRE;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** The forms of a call, when nothing goes wrong. */
class CallTest extends ServiceFixture {
  @ParameterizedTest
  @EnumSource
  void everyLengthComesBackWithEveryWayOfWaiting(Waiting waiting) throws Exception {
    serve(service().waiting(waiting), ANSWER);
    Client client = sandbox.keep(service().waiting(waiting).client());
    for (int length = 0; length <= 128; length++) {
      byte[] request = new byte[length];
      new SplittableRandom(length).nextBytes(request);
      assertArrayEquals(Requests.replyTo(request), client.call(request, PATIENCE, SECONDS));
    }
    assertEquals(129, status().sent());
  }

  @Test
  void anIdleStrategyCanDoTheWaiting() throws Exception {
    Service service = service().waiting(YieldingIdleStrategy::new);
    serve(service, ANSWER);
    assertArrayEquals(reply(1), sandbox.keep(service.client()).call(request(1), PATIENCE, SECONDS));
  }

  @Test
  void aCallWaitsForItsFirstServer() throws Exception {
    Background<byte[]> call = callInBackground(client(), 2).awaitAsleep();
    serve(service(), ANSWER);
    assertArrayEquals(reply(2), call.result());
  }

  @Test
  void moreThreadsThanSlotsEachGetTheirOwnRepliesInEveryForm() throws Exception {
    serve(service(), ANSWER);
    serve(service(), ANSWER);
    Client client = client();
    List<Background<Integer>> threads = new ArrayList<>();
    for (int thread = 0; thread < 12; thread++) {
      long first = thread * 1000L;
      threads.add(Background.start(() -> callMany(client, first, 300)));
    }
    for (Background<Integer> thread : threads) {
      assertEquals(300, thread.result());
    }
    assertEquals(12 * 300, status().sent());
    assertEquals(0, figure("calls_in_flight"));
  }

  private static int callMany(Client client, long first, int count) throws Exception {
    for (long token = first; token < first + count; token++) {
      byte[] expected = reply(token);
      CompletableFuture<byte[]> future =
          token % 3 == 0 ? client.callAsync(request(token), PATIENCE, SECONDS) : null;
      if (future != null && !future.isCompletedExceptionally()) {
        assertArrayEquals(expected, future.get());
      } else {
        UnsafeBuffer request = new UnsafeBuffer(request(token));
        MessageHandler check =
            (buffer, offset, length) -> assertArrayEquals(expected, copy(buffer, offset, length));
        client.call(request, 0, request.capacity(), check, PATIENCE, SECONDS);
      }
    }
    return count;
  }

  @Test
  @EnabledForJreRange(min = JRE.JAVA_21)
  void virtualThreadsShareAClient() throws Exception {
    serve(service(), ANSWER);
    Client client = client();
    List<FutureTask<Integer>> tasks = new ArrayList<>();
    for (int thread = 0; thread < 300; thread++) {
      long first = thread * 1000L;
      tasks.add(new FutureTask<>(() -> callMany(client, first, 10)));
      Thread.class.getMethod("startVirtualThread", Runnable.class).invoke(null, tasks.get(thread));
    }
    for (FutureTask<Integer> task : tasks) {
      assertEquals(10, task.get());
    }
  }

  @Test
  void aSlowCallKeepsItsSlotWhileOthersGoRoundIt() throws Exception {
    Client client = client();
    Server server = server();
    long slow = client.trySend(request(0));
    Reply kept = take(server);
    for (long token = 1; token < 5 * CALLS; token++) {
      long id = client.trySend(request(token));
      assertEquals(1, server.poll(ANSWER, 16));
      expectReply(client, id, token);
    }
    assertTrue(Background.start(() -> kept.send(reply(0))).result());
    expectReply(client, slow, 0);
  }

  @Test
  void aServerInsideAHandlerHidesNoCallFromAnother() throws Exception {
    Client client = client();
    Server other = server();
    client.trySend(request(1));
    long second = client.trySend(request(2));
    RequestHandler slow =
        (buffer, offset, length, reply) -> {
          assertEquals(1, other.poll(ANSWER, 16));
          expectReply(client, second, 2);
        };
    assertEquals(1, server().poll(slow, 16));
  }

  @Test
  void aRequestStaysWholeForItsHandlerAfterItsSlotIsUsedAgain() throws Exception {
    Client client = client();
    long id = client.trySend(request(2));
    RequestHandler handler =
        (buffer, offset, length, reply) -> {
          reply.send(reply(2));
          expectReply(client, id, 2);
          for (int i = 0; i < CALLS; i++) {
            assertNotEquals(Client.NO_ROOM, client.trySend(request(4)));
          }
          assertEquals(2, tokenOf(copy(buffer, offset, length)));
        };
    assertEquals(1, server().poll(handler, 1));
  }

  @Test
  void clientsTakeTurnsAndComeBackAfterGoingQuiet() throws Exception {
    Server server = server();
    List<Client> clients = Stream.generate(this::client).limit(70).toList();
    for (int round = 0; round < 3; round++) {
      List<Long> order = new ArrayList<>();
      for (int i = 0; i < clients.size(); i++) {
        clients.get(i).trySend(request(i));
      }
      clients.get(0).trySend(request(1000));
      server.poll(
          (buffer, offset, length, reply) -> order.add(tokenOf(copy(buffer, offset, length))),
          1000);
      assertEquals(71, Set.copyOf(order).size());
      assertEquals(1000, order.get(70));
      clients.forEach(client -> cancelAll(client));
      for (int polls = 0; polls < 5000; polls++) {
        assertEquals(0, server.poll(ANSWER, 1));
      }
      try (Segment view = Opener.view(Settings.at(service().path()))) {
        int active = view.file().layout(ServiceLayout.FORMAT).activeLanesOffset;
        assertEquals(0, view.memory().getLong(active) | view.memory().getLong(active + 8));
      }
    }
  }

  private static void cancelAll(Client client) {
    for (long id = 1; id < 16; id++) {
      client.cancel(id);
    }
  }

  @Test
  void typedCallsGoThroughCodecs() throws Exception {
    Codec<String> text = Codec.strings();
    serve(service(), RequestHandler.of(text, text, name -> "gr\u00fc\u00df " + name));
    Client client = client();
    assertEquals("gr\u00fc\u00df a", client.call(text, text, "a", PATIENCE, SECONDS));
    assertEquals("gr\u00fc\u00df b", client.callAsync(text, text, "b", PATIENCE, SECONDS).get());
    assertSays(
        assertThrows(
            CallFailedException.class, () -> client.call(new byte[] {-1}, PATIENCE, SECONDS)),
        "not UTF-8");
  }

  @Test
  void aWaitSetServesAServerBesideAChannel() throws Exception {
    Server server = server();
    WaitSet set = sandbox.keep(WaitSet.create());
    set.add(sandbox.keep(Pipe.at(sandbox.channel("p")).reader()), (buffer, offset, length) -> {});
    set.add(server, ANSWER);
    Background<Integer> round = Background.start(() -> set.receive(16)).awaitAsleep();
    assertArrayEquals(reply(1), client().call(request(1), PATIENCE, SECONDS));
    assertEquals(1, round.result());
  }

  @Test
  void aServerLeavesAWaitSetWhenItIsRemovedOrClosed() throws Exception {
    Server server = server();
    Client client = client();
    WaitSet set = sandbox.keep(WaitSet.create());
    set.add(server, ANSWER);
    assertTrue(set.contains(server));
    assertSays(
        assertThrows(IllegalArgumentException.class, () -> set.add(server, ANSWER)),
        "This server",
        "already");

    long call = client.trySend(request(1));
    assertTrue(set.remove(server));
    assertFalse(set.remove(server));
    assertEquals(0, set.poll(16));
    set.add(server, ANSWER);
    assertEquals(1, set.poll(16));
    expectReply(client, call, 1);

    Background<Integer> round = Background.start(() -> set.receive(16)).awaitAsleep();
    server.close();
    assertEquals(0, round.result());
    assertFalse(set.contains(server));
  }

  @Test
  void aClientAllocatesNothingForPipelinedCalls() {
    var threads = (com.sun.management.ThreadMXBean) ManagementFactory.getThreadMXBean();
    Client client = client();
    Server server = server();
    byte[] request = request(1);
    ReplyHandler ignore = (call, buffer, offset, length) -> {};
    long allocated = 0;
    int replies = 0;
    for (int i = -5000; i < 20_000; i++) {
      server.poll(ANSWER, 1);
      long before = threads.getCurrentThreadAllocatedBytes();
      replies += client.poll(ignore, 1);
      client.trySend(request);
      allocated += i < 0 ? 0 : threads.getCurrentThreadAllocatedBytes() - before;
    }
    assertEquals(24_999, replies);
    assertTrue(allocated < 20_000, allocated + " bytes for 20,000 calls");
  }

  @Test
  void statusShowsWhoHasEachCallAndForHowLong() throws Exception {
    Client client = client();
    Server server = server();
    Background<byte[]> call = callInBackground(client, 1);
    Reply kept = take(server);
    client.trySend(request(2));
    Await.until(
        "the call has an age", () -> status().ends().get(1).holdings().get(0).age().isPresent());
    assertEquals(
        List.of(2L, 1L, 1L),
        List.of(figure("calls_in_flight"), figure("calls_running"), status().depth()));
    List<Holding> calls = status().ends().get(0).holdings();
    Holding started = status().ends().get(1).holdings().get(0);
    assertEquals(List.of("call", "call"), calls.stream().map(Holding::type).toList());
    assertEquals("request", started.type());
    assertEquals(calls.get(0).id(), started.id());
    assertTrue(started.age().orElseThrow().toSeconds() < PATIENCE);
    kept.send(reply(1));
    call.result();
    assertEquals(List.of(), status().ends().get(1).holdings());
  }
}
