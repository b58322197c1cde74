package io.ringpipe.cli;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.ringpipe.testing.Await;
import io.ringpipe.testing.Child;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;

/** Unpacks the archive that the build made, and uses it as a user would. */
@EnabledOnOs(OS.LINUX)
class LauncherIT extends CommandFixture {
  private static final String VERSION = System.getProperty("ringpipe.version");
  private static final Path TARGET = Path.of("target").toAbsolutePath();
  private static final String FROM_ARCHIVE = "io.ringpipe.cli.LsCommand source: shared objects";

  @TempDir Path home;
  private Path installed;
  private Path launcher;

  @BeforeEach
  void unpack() throws Exception {
    Path folder = Files.createDirectory(home.resolve("my programs"));
    output(process("tar", "-xf", TARGET + "/ringpipe-" + VERSION + ".tar.gz", "-C", folder));
    installed = folder.resolve("ringpipe-" + VERSION);
    launcher = installed.resolve("bin/ringpipe");
  }

  private ProcessBuilder process(Object... words) {
    ProcessBuilder builder = new ProcessBuilder(Stream.of(words).map(String::valueOf).toList());
    Map<String, String> environment = builder.directory(home.toFile()).environment();
    environment.keySet().retainAll(List.of("PATH"));
    environment.put("HOME", home.toString());
    environment.put("JAVA_HOME", System.getProperty("java.home"));
    environment.put("RINGPIPE_DIR", sandbox.folder().toString());
    environment.put("RINGPIPE_NO_CACHE", "1");
    return builder;
  }

  private static ProcessBuilder with(String variable, String value, ProcessBuilder builder) {
    builder.environment().put(variable, value);
    return builder;
  }

  private String output(ProcessBuilder builder) throws Exception {
    Child child = sandbox.start(builder);
    assertExit(0, child);
    return String.join("\n", child.remainingLines());
  }

  @Test
  void itRunsThroughAChainOfLinksAndPassesArgumentsUnchanged() throws Exception {
    Path bin = Files.createDirectory(home.resolve("bin"));
    Files.createSymbolicLink(bin.resolve("relative"), bin.relativize(launcher));
    Files.createSymbolicLink(home.resolve("absolute"), bin.resolve("relative"));
    File line = Files.writeString(home.resolve("line"), "hello\n").toFile();

    output(process("sh", "absolute", "send", "a  *").redirectInput(line));
    assertEquals(List.of("a  *"), files());
    assertEquals("hello", output(process(launcher, "recv", "a  *").directory(new File("/"))));
    assertFalse(Files.exists(home.resolve(".cache")));
  }

  @Test
  void theJvmTakesTheLaunchersPlace() throws Exception {
    Child sender = sandbox.start(process(launcher, "send", "held"));
    Await.until("the pipe is there", () -> Files.exists(sandbox.channel("held")));
    assertTrue(sender.process().info().command().orElseThrow().endsWith("/bin/java"));
    assertExit(2, sandbox.start(process(launcher, "sned")), "send");
  }

  @Test
  void aFaultyInstallationIsExplained() throws Exception {
    assertExit(
        1,
        sandbox.start(with("JAVA_HOME", home.toString(), process(launcher, "ls"))),
        "no bin/java");
    Path copy = Files.copy(launcher, installed.resolveSibling("ringpipe"));
    assertExit(1, sandbox.start(process("sh", copy, "ls")), "link to this script");
  }

  @Test
  void theUnpackedTreeAndTheJarAreTheSameProgram() throws Exception {
    assertEquals("", output(process("diff", "-r", installed, TARGET.resolve("ringpipe"))));
    String version = output(process(TARGET.resolve("ringpipe/bin/ringpipe"), "--version"));
    assertTrue(version.startsWith("ringpipe " + VERSION + ","), version);
    Path java = Path.of(System.getProperty("java.home"), "bin", "java");
    assertEquals(version, output(process(java, "-jar", TARGET.resolve("ringpipe.jar"), "-V")));
  }

  @Test
  void laterCommandsUseAClassArchiveWhileItIsPrivate() throws Exception {
    // JDK 17 archives no class from a jar whose path has a space.
    launcher = Files.move(installed, home.resolve("plain")).resolve("bin/ringpipe");
    Path cache = home.resolve(".cache/ringpipe");
    assertFalse(classesLoadedByLs().contains(FROM_ARCHIVE));
    Await.until(
        "the archive is made and its draft is gone",
        () -> String.join(" ", cache.toFile().list()).matches("\\d+\\.jsa"));
    assertTrue(classesLoadedByLs().contains(FROM_ARCHIVE));

    for (Path folder : List.of(cache, cache.getParent())) {
      Files.setPosixFilePermissions(folder, PosixFilePermissions.fromString("rwxrwxrwx"));
      assertFalse(classesLoadedByLs().contains(FROM_ARCHIVE), folder + " is open to all");
      Files.setPosixFilePermissions(folder, PosixFilePermissions.fromString("rwx------"));
    }
  }

  private String classesLoadedByLs() throws Exception {
    ProcessBuilder ls = with("RINGPIPE_NO_CACHE", "", process(launcher, "ls"));
    String log = output(with("RINGPIPE_JAVA_OPTS", "-Xmx64m -Xlog:class+load", ls));
    assertTrue(log.contains("io.ringpipe.cli.LsCommand source: "));
    return log;
  }

  @Test
  void bashCompletesCommandsAndOptions() throws Exception {
    assertEquals("stat", complete("sta"));
    assertEquals("--follow", complete("recv --fol"));
  }

  private String complete(String typed) throws Exception {
    String script =
        """
        source "$1"
        compopt() { :; } # The real one works only at a prompt.
        COMP_LINE="ringpipe $2" COMP_WORDS=(ringpipe $2)
        COMP_CWORD=$((${#COMP_WORDS[@]} - 1))
        read -r _ _ function _ < <(complete -p ringpipe | sed 's/-o [a-z]* //g')
        $function
        echo "${COMPREPLY[@]}"
        """;
    Path completion = installed.resolve("share/bash-completion/completions/ringpipe");
    return output(process("bash", "-c", script, "bash", completion, typed));
  }

  @Test
  void theManualPageHasEveryCommandAndOption() throws IOException {
    String page =
        Files.readString(installed.resolve("share/man/man1/ringpipe.1")).replace("\\-", "-");
    assertTrue(page.contains("\"Ringpipe " + VERSION + "\""));
    assertTrue(page.contains(".SS ringpipe bridge out\n"));
    for (var command : Main.fullParser().getSubcommands().values()) {
      int start = page.indexOf(".SS ringpipe " + command.getCommandName() + "\n");
      assertTrue(start >= 0, command.getCommandName());
      String section = page.substring(start, page.indexOf("\n.S", start));
      for (var option : command.getCommandSpec().options()) {
        if (!option.hidden() && !option.usageHelp() && !option.versionHelp()) {
          assertTrue(section.contains("\\fB" + String.join(", ", option.names())), section);
        }
      }
    }
  }
}
