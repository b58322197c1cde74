package io.ringpipe.cli;

import static org.junit.jupiter.api.Assertions.assertEquals;

import io.ringpipe.inspect.Status;
import io.ringpipe.ring.Codec;
import io.ringpipe.service.Client;
import io.ringpipe.service.RequestHandler;
import io.ringpipe.service.Server;
import io.ringpipe.service.Service;
import io.ringpipe.testing.Child;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.junit.jupiter.api.Test;

/** Services on the command line. */
class CallCommandTest extends CommandFixture {
  private Service service() {
    return Service.at(sandbox.channel("s"));
  }

  @Test
  void eachLineIsAnsweredUntilACallFails() throws Exception {
    Server server = sandbox.keep(service().server());
    Child call = start("call s --timeout 60s");
    RequestHandler inverse =
        RequestHandler.of(
            Codec.strings(), Codec.strings(), line -> "" + 12 / Integer.parseInt(line));
    call.tell("3\n4\n0\n6");
    for (int i = 0; i < 3; i++) {
      server.receive(inverse, 1);
    }
    assertExit(1, call, "Request 3", "by zero");
    assertEquals(List.of("4", "3"), call.remainingLines());
  }

  @Test
  void aCallWithNoServerTimesOutAndNoInputIsNoError() throws Exception {
    Child call = start("call s --timeout 10ms");
    call.tell("anyone?");
    assertExit(1, call, "before any server took it");
    Child silent = start("call s");
    silent.process().getOutputStream().close();
    assertExit(0, silent);
  }

  @Test
  void createMakesAServiceAndSendRefusesIt() throws Exception {
    run("create s --kind service --max-calls 8 --max-message 1k");
    Client client = sandbox.keep(service().client());
    assertEquals(List.of(8, 1024), List.of(client.maxCallsInFlight(), client.maxMessageSize()));
    assertExit(1, start("create s --max-calls 16"), "maxCallsInFlight(8)");
    assertExit(2, start("send s --kind service"), "ringpipe call s");
  }

  @Test
  void everyFormatShowsCallsInFlight() throws Exception {
    Client client = sandbox.keep(service().client());
    client.trySend(new byte[1]);
    client.trySend(new byte[1]);
    client.poll((call, buffer, offset, length) -> {}, 1);
    sandbox.keep(service().server()).poll((buffer, offset, length, reply) -> {}, 1);
    Status status = Status.at(service().path()).orElseThrow();
    Report report =
        new Report(Instant.now(), sandbox.folder(), List.of(status), new TreeMap<>(), Map.of());
    assertHas(TextFormat.stat(status), "calls in flight +2", "request +1 +\\d+\\.\\d\\ds");
    assertHas(TextFormat.list(report), "s +service");
    assertHas(TextFormat.top(report), "call +2 +\\d+\\.\\d\\ds");
    assertHas(
        JsonFormat.of(status),
        "\"calls_in_flight\":2,",
        "\"type\":\"request\",\"id\":1,\"age_ms\":\\d+");
    assertHas(
        PrometheusFormat.of(List.of(status), List.of()),
        "ringpipe_calls_in_flight\\{name=\"s\",kind=\"service\"} 2",
        "# TYPE ringpipe_late_replies_total counter",
        "ringpipe_end_holdings\\{.*role=\"client\".*type=\"call\"} 2",
        "ringpipe_end_oldest_holding_milliseconds\\{.*type=\"request\"} \\d+");
  }
}
