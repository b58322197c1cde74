package io.ringpipe.cli;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.ringpipe.Sender;
import io.ringpipe.inspect.Status;
import io.ringpipe.journal.Journal;
import io.ringpipe.testing.Child;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** Backing up, restoring and repairing, and what the other commands say of a damaged journal. */
class OperatorCommandsTest extends CommandFixture {
  private Path folder;

  @BeforeEach
  void fillSeveralFiles() throws Exception {
    folder = sandbox.channel("j");
    try (Sender appender = Journal.at(folder).capacity(64 << 10).maxMessageSize(1000).appender()) {
      for (int i = 0; i < 200; i++) {
        appender.send(new byte[1000]);
      }
    }
  }

  private void assertRefusedWithoutForce(String line, String advice) throws Exception {
    Child child = start(line);
    child.process().getOutputStream().close();
    assertExit(1, child, advice);
    assertFalse(child.stderr().contains("--force"), child.stderr());
  }

  @Test
  void aBackupIsRestoredWithOtherSettings() throws Exception {
    Path backup = sandbox.scratch("backup");
    assertHas(run("backup j " + backup), "last sequence 200");
    assertHas(run("restore " + backup + " k --seats 8 --capacity 1m --retain-size 9m"), "200");
    Status restored = Status.at(sandbox.channel("k")).orElseThrow();
    assertEquals(
        List.of(200L, 8L, 1L << 20),
        List.of(restored.depth(), (long) restored.seats(), restored.capacity()));
    assertEquals(9 << 20, restored.figure("retain_bytes").orElseThrow());
    assertEquals("k: nothing is wrong", run("repair k"));
    assertExit(1, start("backup missing " + backup), "does not exist");
  }

  @Test
  void aLostControlFileIsNamedByEveryCommandAndRepaired() throws Exception {
    Files.delete(folder.resolve("control"));
    for (String line :
        List.of(
            "send %s",
            "recv %s",
            "create %s",
            "stat %s",
            "peek %s",
            "verify %s",
            "rm %s",
            "readers %s",
            "replay %s p",
            "record p %s",
            "retain %s --age 1d")) {
      assertRefusedWithoutForce(line.formatted(folder), "named control");
    }
    assertFalse(run("repair j --dry-run").contains("nothing is wrong"));
    assertFalse(Files.exists(folder.resolve("control")));
    run("repair j --capacity 64k --max-message 1000");
    assertEquals(200, Journal.at(folder).verify());
  }

  @Test
  void aMissingFileShowsInEveryFormat() throws Exception {
    Files.delete(folder.resolve("0000000001.data"));
    assertHas(run("stat j"), "damage +\\S+0000000001.data is missing");
    assertHas(run("stat j --json"), "\"damage\":\"[^\"]+is missing");
    assertHas(run("stat j --prometheus"), "ringpipe_damaged\\{[^}]+} 1");
    run("readers j", "is missing");
    assertRefusedWithoutForce("rm j", "ringpipe repair");
    Child peek = sandbox.start(command("peek j").redirectOutput(sandbox.scratch("out").toFile()));
    assertExit(1, peek, "is missing");
    assertTrue(Files.readString(sandbox.scratch("out")).startsWith("1 "));
  }
}
