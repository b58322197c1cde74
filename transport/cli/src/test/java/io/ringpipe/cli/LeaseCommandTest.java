package io.ringpipe.cli;

import static org.junit.jupiter.api.Assertions.assertEquals;

import io.ringpipe.ControlledHandler;
import io.ringpipe.inspect.Status;
import io.ringpipe.ring.Ring;
import io.ringpipe.ring.RingProducer;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.junit.jupiter.api.Test;

/** Leased rings on the command line. */
class LeaseCommandTest extends CommandFixture {
  private Ring leased() {
    return Ring.at(sandbox.channel("r")).mode(Ring.Mode.LEASED).capacity(4096);
  }

  @Test
  void createMakesALeasedRingAndNothingElseLeased() throws Exception {
    assertExit(2, start("create r --leased"), "--leased is for a ring", "--kind ring");
    assertExit(2, start("create r --leased --kind service"), "--leased is for a ring");
    assertEquals(List.of(), files());
    run("create r --kind ring --leased --capacity 4k");
    assertEquals(List.of("r"), files());
    // This would refuse a file of another mode.
    leased().producer().close();
    Ring.at(sandbox.channel("plain")).capacity(4096).create();
    assertExit(1, start("create plain --leased"), "PER_SLOT", "LEASED");
  }

  @Test
  void everyFormatShowsLeases() throws Exception {
    RingProducer producer = sandbox.keep(leased().producer());
    for (int i = 0; i < 3; i++) {
      producer.send(new byte[1]);
    }
    sandbox
        .keep(leased().consumer())
        .controlledPoll((buffer, offset, length) -> ControlledHandler.Action.DEFER, 2);
    Status status = Status.at(leased().path()).orElseThrow();
    Report report =
        new Report(Instant.now(), sandbox.folder(), List.of(status), new TreeMap<>(), Map.of());
    assertHas(TextFormat.stat(status), "lease +0 +\\d+\\.\\d\\ds", "lease +1 +\\d+\\.\\d\\ds");
    assertHas(TextFormat.list(report), "r +ring");
    assertHas(TextFormat.top(report), "lease +2 +\\d+\\.\\d\\ds");
    assertHas(JsonFormat.of(status), "\"type\":\"lease\",\"id\":1,\"age_ms\":\\d+");
    assertHas(
        PrometheusFormat.of(List.of(status), List.of()),
        "ringpipe_end_holdings\\{.*role=\"consumer\".*type=\"lease\"} 2",
        "ringpipe_end_oldest_holding_milliseconds\\{.*type=\"lease\"} \\d+");
  }
}
