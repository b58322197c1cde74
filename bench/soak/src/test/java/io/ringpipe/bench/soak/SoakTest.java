package io.ringpipe.bench.soak;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.ringpipe.testing.Await;
import io.ringpipe.testing.Sandbox;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;
import picocli.CommandLine;

@EnabledOnOs(OS.LINUX)
class SoakTest {
  @RegisterExtension final Sandbox sandbox = new Sandbox();

  @Test
  void everyChannelKeepsItsPromisesUnderKillsAndPauses() {
    // Five kills each are the fewest that check a sender and a receiver for leaks.
    soak(5 * Subject.values().length);
  }

  @Test
  @Tag("long")
  void soItDoesUnderAThousandKills() {
    soak(112 * Subject.values().length);
  }

  private static void soak(int kills) {
    StringWriter out = new StringWriter();
    int status =
        new CommandLine(new SoakCommand())
            .setOut(new PrintWriter(out))
            .execute("--seed", "1", "--kills", Integer.toString(kills));
    String report = out.toString();
    report.lines().filter(line -> line.startsWith("SKIPPED")).forEach(System.err::println);
    assertEquals(0, status, report);
    for (Subject subject : Subject.values()) {
      String headline = subject.title() + ": " + kills / Subject.values().length + " kills";
      assertTrue(report.contains(headline), report);
    }
    long leakChecks = report.lines().filter(line -> line.contains("descriptors")).count();
    assertEquals(2L * Subject.values().length, leakChecks, report);
  }

  @Test
  void aSignalLeavesNoProcessOrFile(@TempDir Path temporary) throws Exception {
    List<String> flags = List.of("-Djava.io.tmpdir=" + temporary);
    Process soak =
        sandbox
            .start(sandbox.java(flags, Launcher.class, "--kills=1000", "--kinds=pipe"))
            .process();
    Await.until("its JVMs have started", () -> soak.descendants().count() >= 4);
    List<ProcessHandle> descendants = soak.descendants().toList();
    // SIGTERM takes the same path as Ctrl-C, and a build in the background ignores SIGINT.
    soak.toHandle().destroy();
    assertTrue(soak.waitFor(60, TimeUnit.SECONDS));
    Await.until("they are gone", () -> descendants.stream().noneMatch(ProcessHandle::isAlive));
    assertEquals(List.of(), list(temporary));
  }

  /** Runs the command in a JVM of its own. */
  static final class Launcher {
    private Launcher() {}

    public static void main(String[] args) {
      System.exit(
          new CommandLine(new SoakCommand())
              .setCaseInsensitiveEnumValuesAllowed(true)
              .execute(args));
    }
  }

  private static List<Path> list(Path folder) throws IOException {
    try (Stream<Path> files = Files.list(folder)) {
      return files.toList();
    }
  }
}
