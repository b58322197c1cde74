package io.ringpipe.service;

import static io.ringpipe.service.Requests.ANSWER;
import static io.ringpipe.service.Requests.copy;
import static io.ringpipe.service.Requests.request;
import static io.ringpipe.service.Requests.tokenOf;
import static org.junit.jupiter.api.Assertions.assertDoesNotThrow;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.ringpipe.internal.file.Environment;
import io.ringpipe.internal.memory.Memory;
import io.ringpipe.testing.Background;
import io.ringpipe.testing.Environments;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Deque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.SplittableRandom;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Who may collect a client's pipelined calls, and which replies one poll finds. */
class PipelinedCallTest extends ServiceFixture {
  private static final ReplyHandler IGNORE = (call, buffer, offset, length) -> {};

  /** Time stands still for this client, so after its first poll no check looks at every call. */
  private Client clientThatNeverChecks() {
    Environment frozen = new Environment(() -> 0, Environment.SYSTEM.memory());
    Client client = sandbox.keep(Environments.in(frozen, service()).client());
    expectNoReply(client);
    return client;
  }

  private static List<Long> pollOnce(Client client) {
    List<Long> calls = new ArrayList<>();
    client.poll((call, buffer, offset, length) -> calls.add(call), CALLS);
    return calls;
  }

  private static void exchange(Client client, Server server, int calls) {
    for (int i = 0; i < calls; i++) {
      client.trySend(request(i));
      assertEquals(1, server.poll(ANSWER, 1));
      assertEquals(1, client.poll(IGNORE, 1));
    }
  }

  /** After many polls in a row, a thread holds the client by a bias. */
  @ParameterizedTest
  @ValueSource(ints = {0, 3000})
  void aHandlerMayCancelAndKeepsOtherThreadsOut(int earlierCalls) throws Exception {
    Client client = client();
    Server server = server();
    exchange(client, server, earlierCalls);
    client.trySend(request(1));
    long second = client.trySend(request(2));
    long third = client.trySend(request(3));
    assertEquals(3, server.poll(ANSWER, 3));
    List<Background<Boolean>> cancelling = new ArrayList<>();
    ReplyHandler handler =
        (call, buffer, offset, length) -> {
          if (call != third) {
            assertThrows(IllegalStateException.class, () -> client.poll(IGNORE, 1));
            assertTrue(client.cancel(second));
            assertEquals(
                0, assertDoesNotThrow(Background.start(() -> client.poll(IGNORE, 1))::result));
            cancelling.add(Background.start(() -> client.cancel(third)).awaitAsleep());
          }
        };
    assertEquals(2, client.poll(handler, 3));
    assertFalse(cancelling.get(0).result());
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void onePollFindsAReplyThatOvertookAnother(boolean fromAnotherServer) throws Exception {
    Client client = clientThatNeverChecks();
    Server server = server();
    Server other = fromAnotherServer ? server() : server;
    // Each round outlasts the mark that the one before has raised.
    for (int round = 0; round < 3; round++) {
      exchange(client, server, 1100);
      long slow = client.trySend(request(1));
      long quick = client.trySend(request(2));
      Reply kept = take(server);
      assertEquals(1, other.poll(ANSWER, 1));
      assertEquals(List.of(quick), pollOnce(client));
      kept.send(new byte[0]);
      assertEquals(List.of(slow), pollOnce(client));
    }
  }

  @Test
  void onePollFindsAReplyWhoseSlotWasPassed() throws Exception {
    Client client = clientThatNeverChecks();
    long answered = client.trySend(request(1));
    assertEquals(1, server().poll(ANSWER, 1));
    for (int i = 0; i < CALLS - 2; i++) {
      assertTrue(client.cancel(client.trySend(request(2))));
    }
    client.trySend(request(3));
    client.trySend(request(4));
    assertEquals(List.of(answered), pollOnce(client));
  }

  @Test
  void onePollFindsEachReplyOfARandomExchange() throws Exception {
    SplittableRandom random = new SplittableRandom(14);
    Client client = clientThatNeverChecks();
    List<Server> servers = List.of(server(), server());
    Map<Long, Long> callsByToken = new HashMap<>();
    Deque<Runnable> putOff = new ArrayDeque<>();
    Set<Long> answered = new HashSet<>();
    RequestHandler handler =
        (buffer, offset, length, reply) -> {
          long call = callsByToken.get(tokenOf(copy(buffer, offset, length)));
          putOff.push(
              () -> {
                if (reply.send(new byte[0])) {
                  answered.add(call);
                }
              });
          if (random.nextInt(4000) > 0) {
            putOff.pop().run();
          }
        };
    // Disorder is rare, so that most of it comes when the mark has been passed.
    for (long token = 0; token < 100_000; token++) {
      if (callsByToken.size() < CALLS && random.nextInt(3) > 0) {
        long call = client.trySend(request(token));
        if (random.nextInt(4000) > 0) {
          callsByToken.put(token, call);
        } else {
          assertTrue(client.cancel(call));
        }
      }
      servers.get(random.nextInt(4000) > 0 ? 0 : 1).poll(handler, random.nextInt(3));
      if (!putOff.isEmpty() && random.nextInt(20) == 0) {
        putOff.pop().run();
      }
      if (random.nextBoolean()) {
        assertEquals(answered, Set.copyOf(pollOnce(client)));
        callsByToken.values().removeAll(answered);
        answered.clear();
      }
    }
  }

  @Test
  void aPollReadsOneReplyLineWhileRepliesComeInOrder() {
    int[] loads = {0};
    Environment counting =
        new Environment(
            () -> 0,
            mapping ->
                new Memory(mapping) {
                  @Override
                  public long getLongAcquire(int offset) {
                    loads[0]++;
                    return super.getLongAcquire(offset);
                  }
                });
    Client client = sandbox.keep(Environments.in(counting, service()).client());
    exchange(client, server(), 10);
    List<Integer> costs = new ArrayList<>();
    for (int i = 0; i < CALLS; i++) {
      client.trySend(request(i));
      loads[0] = 0;
      expectNoReply(client);
      costs.add(loads[0]);
    }
    // The line and the mark.
    assertEquals(Collections.nCopies(CALLS, 2), costs);
  }
}
