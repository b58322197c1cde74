package io.ringpipe.service;

import static io.ringpipe.service.Requests.copy;
import static io.ringpipe.service.Requests.reply;
import static io.ringpipe.service.Requests.request;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.ringpipe.inspect.Status;
import io.ringpipe.testing.Await;
import io.ringpipe.testing.Background;
import io.ringpipe.testing.Sandbox;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.extension.RegisterExtension;

/** A small service in a sandbox. */
@Timeout(120)
abstract class ServiceFixture {
  static final int CALLS = 4;
  static final long PATIENCE = Await.DEADLINE_SECONDS;

  @RegisterExtension final Sandbox sandbox = new Sandbox();

  Service service() {
    return Service.at(sandbox.channel("s")).maxMessageSize(128).maxCallsInFlight(CALLS);
  }

  Client client() {
    return sandbox.keep(service().client());
  }

  Server server() {
    return sandbox.keep(service().server());
  }

  /** Serves on a thread of its own, until the server is closed. */
  Server serve(Service service, RequestHandler handler) {
    Server server = sandbox.keep(service.server());
    Background.start(
        () -> {
          while (true) {
            server.receive(handler, 16);
          }
        });
    return server;
  }

  /** Starts the next call, and returns the right to answer it. */
  static Reply take(Server server) throws InterruptedException {
    List<Reply> kept = new ArrayList<>();
    assertEquals(
        1,
        server.receive((buffer, offset, length, reply) -> kept.add(reply), 1, PATIENCE, SECONDS));
    return kept.get(0);
  }

  static Background<byte[]> callInBackground(Client client, long token) {
    return Background.start(() -> client.call(request(token), PATIENCE, SECONDS));
  }

  static void expectReply(Client client, long id, long token) throws InterruptedException {
    ReplyHandler check =
        (call, buffer, offset, length) -> {
          assertEquals(id, call);
          assertArrayEquals(reply(token), copy(buffer, offset, length));
        };
    assertEquals(1, client.receive(check, 1, PATIENCE, SECONDS));
  }

  static void expectNoReply(Client client) {
    assertEquals(0, client.poll((call, buffer, offset, length) -> {}, 1));
  }

  static Throwable failureOf(CompletableFuture<?> future) {
    return assertThrows(ExecutionException.class, () -> future.get(PATIENCE, SECONDS)).getCause();
  }

  static void assertSays(Throwable failure, String... parts) {
    for (String part : parts) {
      assertTrue(failure.getMessage().contains(part), failure.getMessage());
    }
  }

  Status status() {
    return Status.at(service().path()).orElseThrow();
  }

  long figure(String name) {
    return status().figure(name).orElseThrow();
  }
}
