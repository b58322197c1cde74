package io.ringpipe.cli;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.ringpipe.inspect.Listing;
import io.ringpipe.testing.Await;
import io.ringpipe.testing.Child;
import java.util.Arrays;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class PingTest extends CommandFixture {
  @ParameterizedTest
  @ValueSource(strings = {"pipe", "ring", "broadcast"})
  void printsPercentilesAndLeavesNoFile(String kind) throws Exception {
    List<String> lines =
        run("ping --count 30 --warmup 0 --size 600k --kind " + kind).lines().toList();
    assertTrue(lines.get(0).startsWith("30 round trips of 614400 bytes over a " + kind));
    List<Double> micros =
        Arrays.stream(lines.get(2).strip().split(" +")).map(Double::valueOf).toList();
    assertEquals(micros.stream().filter(time -> time > 0).sorted().toList(), micros);
    assertEquals(List.of(), files());
  }

  private Child startLongPing() throws Exception {
    Child ping = start("ping --count 2000000000 --wait sleep");
    Await.until(
        "messages go both ways",
        () ->
            Listing.of(sandbox.folder()).objects().stream().filter(way -> way.sent() > 1).count()
                == 2);
    return ping;
  }

  @Test
  void theEchoTidiesUpAfterAKilledPing() throws Exception {
    Child ping = startLongPing();
    ProcessHandle echo = ping.process().children().findAny().orElseThrow();
    try {
      ping.kill();
      Await.until("the files are gone", () -> sandbox.folder().toFile().list().length == 0);
    } finally {
      echo.destroyForcibly();
    }
  }

  @Test
  void pingFailsAndTidiesUpAfterAKilledEcho() throws Exception {
    Child ping = startLongPing();
    ping.process().children().forEach(ProcessHandle::destroyForcibly);
    assertExit(1, ping, "ringpipe ping: ");
    assertEquals(List.of(), files());
  }
}
