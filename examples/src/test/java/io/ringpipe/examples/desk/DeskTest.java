package io.ringpipe.examples.desk;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.ringpipe.examples.Main;
import io.ringpipe.journal.Journal;
import io.ringpipe.testing.Child;
import io.ringpipe.testing.Sandbox;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.agrona.concurrent.UnsafeBuffer;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.extension.RegisterExtension;

@Timeout(180)
class DeskTest {
  @RegisterExtension final Sandbox sandbox = new Sandbox();

  @Test
  void noOrderIsLostOrDoubledThroughKills() throws Exception {
    Path kept = sandbox.scratch("desk");
    Child desk = sandbox.start(Main.class, "desk", "--kills", "3", "--keep", kept.toString());
    assertEquals(0, desk.exitCode(), desk.stderr());
    List<String> lines = desk.remainingLines();
    assertEquals(
        "3 kills, %d ticks, %d orders: 0 lost, 0 doubled"
            .formatted(
                Journal.at(kept.resolve("ticks")).verify(),
                Journal.at(kept.resolve("orders")).verify()),
        lines.get(3));

    Child again = sandbox.start(Main.class, "desk", "--keep", kept.toString());
    assertEquals(1, again.exitCode());
    assertTrue(again.stderr().contains("earlier run"), again.stderr());
  }

  @Test
  void temporaryJournalsAreRemoved() throws Exception {
    Path temporary = Files.createDirectory(sandbox.scratch("tmp"));
    List<String> flags = List.of("-Djava.io.tmpdir=" + temporary);
    Child desk = sandbox.start(sandbox.java(flags, Main.class, "desk", "--kills", "0"));
    assertEquals(0, desk.exitCode(), desk.stderr());
    assertEquals(List.of(), List.of(temporary.toFile().list()));
  }

  @Test
  void theGatewayCountsEveryKindOfLossAndRepeat() {
    Gateway gateway = new Gateway();
    UnsafeBuffer order = new UnsafeBuffer(new byte[Order.LENGTH]);
    // Tick 1 comes twice, 2 lacks its end, 3 is missing, 4 lacks its start, and 5 never comes.
    for (int[] each : new int[][] {{1, 0, 1}, {1, 0, 1}, {2, 0, 3}, {2, 0, 2}, {4, 1, 2}}) {
      Order.encode(order, each[0], each[1], each[2]);
      gateway.onMessage(order, 0, Order.LENGTH);
    }
    gateway.passTicksBefore(6);
    assertEquals(2, gateway.doubled());
    assertEquals(2 + 1 + 1 + 1, gateway.lost());
  }
}
