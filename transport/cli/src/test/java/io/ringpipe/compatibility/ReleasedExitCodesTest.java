package io.ringpipe.compatibility;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;

import io.ringpipe.cli.Main;
import io.ringpipe.pipe.Pipe;
import io.ringpipe.pipe.PipeWriter;
import io.ringpipe.testing.Child;
import io.ringpipe.testing.Sandbox;
import java.io.OutputStream;
import java.nio.file.Files;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** The commands exit as in 1.0: with 0 for success, 1 for a failure and 2 for a usage error. */
class ReleasedExitCodesTest {
  @RegisterExtension final Sandbox sandbox = new Sandbox();

  private void assertExit(int code, String line) throws Exception {
    assertExit(code, line, "");
  }

  private void assertExit(int code, String line, String input) throws Exception {
    Child child = sandbox.start(Main.class, line.split(" ", -1));
    try (OutputStream stdin = child.process().getOutputStream()) {
      stdin.write(input.getBytes(UTF_8));
    }
    assertEquals(code, child.exitCode(), "ringpipe " + line + "\n" + child.stderr());
    assertFalse(child.stderr().contains("\tat "), "A crash exits with 1 too: " + child.stderr());
  }

  @Test
  void usage() throws Exception {
    assertExit(0, "--version");
    assertExit(2, "no-such-command");
    assertExit(2, "create .hidden");
    assertExit(2, "bridge out name");
  }

  @Test
  void createAndStat() throws Exception {
    assertExit(1, "stat jobs");
    assertExit(0, "create jobs --kind RING --capacity 64k");
    assertExit(1, "create jobs --capacity 128k");
  }

  @Test
  void sendAndRecv() throws Exception {
    assertExit(0, "send orders --max-message 8", "whole\n");
    assertExit(0, "recv orders");
    assertExit(0, "recv orders --timeout 10ms");
    assertExit(1, "recv orders --timeout 10ms --count 1");
    assertExit(1, "send orders", "short\nfar too long\n");
    assertExit(1, "recv orders");
  }

  @Test
  void rmAndClean() throws Exception {
    try (PipeWriter writer = Pipe.at(sandbox.channel("orders")).writer()) {
      writer.send(new byte[1]);
      assertExit(1, "rm --force orders");
    }
    assertExit(1, "rm orders");
    assertExit(0, "clean");
    Files.delete(sandbox.channel("orders"));
    assertExit(1, "rm orders");
    assertExit(0, "rm --force orders");
  }
}
