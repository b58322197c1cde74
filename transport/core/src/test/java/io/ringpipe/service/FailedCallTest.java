package io.ringpipe.service;

import static io.ringpipe.service.Requests.ANSWER;
import static io.ringpipe.service.Requests.reply;
import static io.ringpipe.service.Requests.request;
import static java.util.concurrent.TimeUnit.DAYS;
import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertInstanceOf;
import static org.junit.jupiter.api.Assertions.assertNotNull;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.ringpipe.ChannelRemovedException;
import io.ringpipe.DamagedChannelException;
import io.ringpipe.EndClosedException;
import io.ringpipe.MessageTooLargeException;
import io.ringpipe.SettingMismatchException;
import io.ringpipe.WrongKindException;
import io.ringpipe.internal.file.Settings;
import io.ringpipe.internal.seat.Opener;
import io.ringpipe.internal.seat.Segment;
import io.ringpipe.pipe.Pipe;
import io.ringpipe.ring.Codec;
import io.ringpipe.testing.Await;
import io.ringpipe.testing.Background;
import java.io.IOException;
import java.nio.file.Files;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.TimeoutException;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Bad input, deadlines, closes and lost servers. */
class FailedCallTest extends ServiceFixture {
  @Test
  void aHandlersExceptionFailsItsCallInEveryFormAndTheServerGoesOn() throws Exception {
    serve(
        service(),
        (buffer, offset, length, reply) -> {
          throw new IOException("no price" + "!".repeat(1000));
        });
    Client client = client();
    assertSays(
        assertThrows(CallFailedException.class, () -> client.call(request(1), PATIENCE, SECONDS)),
        "IOException: no price");
    assertInstanceOf(
        CallFailedException.class, failureOf(client.callAsync(request(2), PATIENCE, SECONDS)));
    client.trySend(request(3));
    assertThrows(
        CallFailedException.class,
        () -> client.receive((call, buffer, offset, length) -> {}, 1, PATIENCE, SECONDS));
  }

  @Test
  void aRequestThatIsTooLargeTakesNoRoom() {
    Client client = client();
    byte[] large = new byte[129];
    assertSays(
        assertThrows(MessageTooLargeException.class, () -> client.trySend(large)),
        "request of 129",
        "128");
    assertThrows(MessageTooLargeException.class, () -> client.call(large, 1, SECONDS));
    assertThrows(MessageTooLargeException.class, () -> client.callAsync(large, 1, SECONDS).join());
    assertEquals(0, status().sent());
  }

  @Test
  void aReplyThatIsTooLargeLeavesTheCallOpen() throws Exception {
    Client client = client();
    Server server = server();
    long id = client.trySend(request(1));
    Reply kept = take(server);
    assertSays(
        assertThrows(MessageTooLargeException.class, () -> kept.send(new byte[129])),
        "reply of 129");
    assertTrue(kept.send(reply(1)));
    expectReply(client, id, 1);

    Background<byte[]> call = callInBackground(client, 2);
    server.receive((buffer, offset, length, reply) -> reply.send(new byte[129]), 1);
    assertSays(call.failure(), "failed in its server", "reply of 129");
  }

  @Test
  void aSecondReplyIsRefusedAndTheFirstStands() throws Exception {
    Client client = client();
    long id = client.trySend(request(1));
    RequestHandler twice =
        (buffer, offset, length, reply) -> {
          reply.send(reply(1));
          reply.send(reply(3));
        };
    assertSays(
        assertThrows(IllegalStateException.class, () -> server().poll(twice, 1)),
        "answered already");
    expectReply(client, id, 1);
  }

  @Test
  void aLateReplyDoesNotReachTheNextUserOfItsSlot() throws Exception {
    Client client = client();
    Server server = server();
    Background<byte[]> call = callInBackground(client, 1);
    Reply late = take(server);
    call.thread().interrupt();
    assertInstanceOf(InterruptedException.class, call.failure());
    expectEverySlotUntouchedBy(late, client, server);
  }

  @Test
  void aLateReplyDoesNotReachTheNextHolderOfItsSeat() throws Exception {
    Client first = client();
    Server server = server();
    first.trySend(request(1));
    Reply late = take(server);
    first.close();
    expectEverySlotUntouchedBy(late, client(), server);
    assertEquals(2, status().ends().size());
  }

  private void expectEverySlotUntouchedBy(Reply late, Client client, Server server)
      throws Exception {
    long[] ids = new long[CALLS];
    Reply[] replies = new Reply[CALLS];
    for (int i = 0; i < CALLS; i++) {
      ids[i] = client.trySend(request(10 + i));
      replies[i] = take(server);
    }
    assertFalse(late.send(reply(1)));
    expectNoReply(client);
    assertEquals(1, figure("late_replies"));
    for (int i = CALLS - 1; i >= 0; i--) {
      assertTrue(replies[i].send(reply(10 + i)));
      expectReply(client, ids[i], 10 + i);
    }
  }

  @Test
  void aReplyAfterTheDeadlineIsRefused() throws Exception {
    List<Reply> kept = new CopyOnWriteArrayList<>();
    serve(service(), (buffer, offset, length, reply) -> kept.add(reply));
    Client client = client();
    String message;
    do {
      message =
          assertThrows(TimeoutException.class, () -> client.call(request(1), 30, MILLISECONDS))
              .getMessage();
    } while (!message.contains("after a server had started"));
    Await.until("the handler has run", () -> !kept.isEmpty());
    assertFalse(kept.get(0).send(reply(1)));
  }

  @Test
  void aCallThatWasGivenUpBeforeItStartedNeverRuns() throws Exception {
    Client client = client();
    for (int i = 0; i < 3 * CALLS; i++) {
      assertSays(
          assertThrows(TimeoutException.class, () -> client.call(request(1), 1, MILLISECONDS)),
          "will not run");
    }
    assertThrows(TimeoutException.class, () -> client.call(request(1), Long.MIN_VALUE, SECONDS));
    assertInstanceOf(
        TimeoutException.class, failureOf(client.callAsync(request(1), 1, MILLISECONDS)));
    long id = client.trySend(request(1));
    assertTrue(client.cancel(id));
    assertFalse(client.cancel(id));
    assertTrue(client.callAsync(Codec.bytes(), Codec.bytes(), request(1), 1, DAYS).cancel(false));
    Await.until("the cancelled future is withdrawn", () -> figure("calls_in_flight") == 0);
    assertEquals(0, server().poll(ANSWER, 16));
    assertEquals(3 * CALLS + 4, figure("withdrawn_calls"));
  }

  @Test
  void aCallBeyondTheRoomIsRefusedAndTheOthersGoThrough() throws Exception {
    Client client = client();
    long[] ids = new long[CALLS];
    Arrays.setAll(ids, i -> client.trySend(request(i)));
    assertEquals(Client.NO_ROOM, client.trySend(request(9)));
    assertInstanceOf(TooManyCallsException.class, failureOf(client.callAsync(request(9), 1, DAYS)));
    assertSays(
        assertThrows(TimeoutException.class, () -> client.call(request(9), 1, MILLISECONDS)),
        "all its 4 calls");
    Background<byte[]> waiting = callInBackground(client, 9).awaitAsleep();
    Server server = server();
    assertEquals(CALLS, server.poll(ANSWER, 16));
    for (int i = 0; i < CALLS; i++) {
      expectReply(client, ids[i], i);
    }
    server.receive(ANSWER, 1);
    assertArrayEquals(reply(9), waiting.result());
  }

  @ParameterizedTest
  @ValueSource(strings = {"nobody", "server", "client"})
  void aLostServerFailsItsStartedCallsInEveryFormWhoeverTakesItsSeat(String successor)
      throws Exception {
    Client client = client();
    Server server = server();
    Background<byte[]> blocking = callInBackground(client, 1);
    Reply kept = take(server);
    CompletableFuture<byte[]> future = client.callAsync(request(2), PATIENCE, SECONDS);
    client.trySend(request(3));
    take(server);
    take(server);
    long unstarted = client.trySend(request(4));
    server.close();
    if (!successor.equals("nobody")) {
      assertNotNull(successor.equals("server") ? server() : client());
    }
    assertInstanceOf(ServerLostException.class, blocking.failure());
    assertInstanceOf(ServerLostException.class, failureOf(future));
    assertThrows(
        ServerLostException.class,
        () -> client.receive((call, buffer, offset, length) -> {}, 1, PATIENCE, SECONDS));
    assertThrows(EndClosedException.class, () -> kept.send(reply(1)));
    assertEquals(1, server().poll(ANSWER, 16));
    expectReply(client, unstarted, 4);
    assertEquals(3, figure("lost_calls"));
  }

  @Test
  void aRequestIsRetriedAsOftenAsAskedAndNoMore() throws Exception {
    Client client = sandbox.keep(service().retries(1).client());
    Background<byte[]> call = callInBackground(client, 2);
    try (Server server = server()) {
      take(server);
    }
    try (Server server = server()) {
      server.receive(ANSWER, 1);
    }
    assertArrayEquals(reply(2), call.result());
    call = callInBackground(client, 4);
    for (int attempt = 0; attempt < 2; attempt++) {
      try (Server server = server()) {
        take(server);
      }
    }
    assertInstanceOf(ServerLostException.class, call.failure());
    assertEquals(2, status().redeliveries());
  }

  @Test
  void closingAClientEndsItsCalls() throws Exception {
    Client client = client();
    CompletableFuture<byte[]> future = client.callAsync(request(1), 1, DAYS);
    List<Background<?>> blocked = new ArrayList<>();
    for (int i = 0; i < CALLS + 1; i++) {
      blocked.add(callInBackground(client, i).awaitAsleep());
    }
    blocked.add(
        Background.start(() -> client.receive((call, buffer, offset, length) -> {}, 1, 1, DAYS))
            .awaitAsleep());
    client.close();
    blocked.forEach(call -> assertInstanceOf(EndClosedException.class, call.failure()));
    assertInstanceOf(EndClosedException.class, failureOf(future));
    assertThrows(EndClosedException.class, () -> client.trySend(request(1)));
    assertEquals(0, server().poll(ANSWER, 16));
  }

  @Test
  void aCallOnARemovedFileSaysSo() throws Exception {
    Client client = client();
    Files.delete(client.path());
    assertThrows(ChannelRemovedException.class, () -> client.call(request(1), PATIENCE, SECONDS));
  }

  @Test
  void impossibleSettingsAreNamed() {
    assertSays(
        assertThrows(IllegalArgumentException.class, () -> service().maxCallsInFlight(3)),
        "power of two");
    assertSays(
        assertThrows(IllegalArgumentException.class, service().maxMessageSize(1 << 28)::create),
        "2 GiB");
    service().create();
    assertSays(
        assertThrows(SettingMismatchException.class, service().maxCallsInFlight(8)::client),
        "maxCallsInFlight(8)");
    assertThrows(WrongKindException.class, Pipe.at(service().path())::reader);
  }

  @Test
  void aDamagedLengthIsReportedAndNotFollowed() {
    client().trySend(request(1));
    try (Segment file = Opener.openOrCreate(Settings.at(service().path()), ServiceLayout.FORMAT)) {
      ServiceLayout layout = file.file().layout(ServiceLayout.FORMAT);
      file.memory()
          .putLong(layout.requestOffset(layout.laneOffset(0), 1) + Slot.REQUEST_LENGTH, 1 << 30);
    }
    assertThrows(DamagedChannelException.class, () -> server().poll(ANSWER, 1));
  }
}
