package io.ringpipe.service;

import static io.ringpipe.service.Requests.ANSWER;
import static io.ringpipe.service.Requests.request;
import static org.junit.jupiter.api.Assertions.assertDoesNotThrow;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.ringpipe.testing.Background;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Who may collect a client's pipelined calls, and which replies one poll finds. */
class PipelinedCallTest extends ServiceFixture {
  private static final ReplyHandler IGNORE = (call, buffer, offset, length) -> {};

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
}
