package io.ringpipe.golden;

import static io.ringpipe.service.Requests.ANSWER;
import static io.ringpipe.service.Requests.copy;
import static io.ringpipe.service.Requests.reply;
import static io.ringpipe.service.Requests.request;
import static io.ringpipe.service.Requests.tokenOf;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;

import io.ringpipe.inspect.EndStatus;
import io.ringpipe.inspect.Status;
import io.ringpipe.service.Client;
import io.ringpipe.service.Server;
import io.ringpipe.service.Service;
import io.ringpipe.testing.Sandbox;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** A service's file, as its first release wrote it, opens whole and goes on working. */
@Tag("contract")
class GoldenServiceTest {
  private static final Path GOLDEN = Path.of("src/test/resources/golden/service-v1/service");

  @RegisterExtension final Sandbox sandbox = new Sandbox();

  /**
   * Writes such a file, and dies with call 6 started, and 7 and 8 waiting. It is never run again.
   */
  public static void main(String[] args) throws Exception {
    Service service =
        Service.at(Path.of(args[0]))
            .maxMessageSize(128)
            .maxCallsInFlight(4)
            .seats(2)
            .label("golden");
    Client client = service.client();
    Server server = service.server();
    for (int token = 1; token <= 5; token++) {
      client.trySend(request(token));
      server.poll(ANSWER, 1);
      client.poll((call, buffer, offset, length) -> {}, 1);
    }
    for (int token = 6; token <= 8; token++) {
      client.trySend(request(token));
    }
    server.poll((buffer, offset, length, reply) -> {}, 1);
    Runtime.getRuntime().halt(0);
  }

  @Test
  void itsWaitingCallsAreServedAndNewOnesToo() throws Exception {
    Path copy = Files.copy(GOLDEN, sandbox.channel("service"));
    Files.setPosixFilePermissions(copy, PosixFilePermissions.fromString("rw-------"));
    Status status = Status.at(copy).orElseThrow();
    assertEquals(
        List.of(8L, 2L, 1L),
        List.of(status.sent(), status.depth(), status.figure("calls_running").orElseThrow()));
    assertEquals(List.of("client", "server"), status.ends().stream().map(EndStatus::role).toList());

    Service service = Service.at(copy).maxMessageSize(128).maxCallsInFlight(4);
    Server server = sandbox.keep(service.server());
    Set<Long> served = new HashSet<>();
    assertEquals(
        2,
        server.poll(
            (buffer, offset, length, reply) -> served.add(tokenOf(copy(buffer, offset, length))),
            16));
    assertEquals(Set.of(7L, 8L), served);
    server.close();

    Client client = sandbox.keep(service.client());
    server = sandbox.keep(service.server());
    for (int token = 10; token < 20; token++) {
      CompletableFuture<byte[]> call = client.callAsync(request(token), 60, SECONDS);
      assertEquals(1, server.poll(ANSWER, 16));
      assertArrayEquals(reply(token), call.get());
    }
  }
}
