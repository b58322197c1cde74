package io.ringpipe.cli;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.ringpipe.testing.Child;
import io.ringpipe.testing.Sandbox;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.extension.RegisterExtension;

/** Runs the commands as separate JVMs. */
@Timeout(120)
abstract class CommandFixture {
  @RegisterExtension final Sandbox sandbox = new Sandbox();

  ProcessBuilder command(String line) {
    return sandbox.java(List.of(), Main.class, line.split(" ", -1));
  }

  Child start(String line) throws IOException {
    return sandbox.start(command(line));
  }

  /** Runs a command that must succeed, and returns its stdout. */
  String run(String line, String... inStderr) throws Exception {
    Child child = start(line);
    assertExit(0, child, inStderr);
    return String.join("\n", child.remainingLines());
  }

  /** Lists the channels' folder, hidden files too. */
  List<String> files() throws IOException {
    try (Stream<Path> files = Files.list(sandbox.folder())) {
      return files.map(file -> file.getFileName().toString()).sorted().toList();
    }
  }

  static void assertHas(String output, String... patterns) {
    for (String pattern : patterns) {
      assertTrue(Pattern.compile(pattern).matcher(output).find(), pattern + " in\n" + output);
    }
  }

  static void assertExit(int code, Child child, String... inStderr) throws Exception {
    assertEquals(code, child.exitCode(), child.stderr());
    assertEquals(inStderr.length == 0, child.stderr().isEmpty(), child.stderr());
    for (String part : inStderr) {
      assertTrue(child.stderr().contains(part), child.stderr());
    }
  }
}
