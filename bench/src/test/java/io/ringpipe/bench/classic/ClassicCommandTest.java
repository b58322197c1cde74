package io.ringpipe.bench.classic;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import picocli.CommandLine;

class ClassicCommandTest {
  private final StringWriter out = new StringWriter();
  private final StringWriter err = new StringWriter();

  @BeforeAll
  static void allowOtherBuildsOnTheMachine() {
    System.setProperty("jmh.ignoreLock", "true"); // These tests judge no speed.
  }

  private int run(String... args) {
    return new CommandLine(new ClassicCommand())
        .setOut(new PrintWriter(out, true))
        .setErr(new PrintWriter(err, true))
        .execute(args);
  }

  private List<String> lines(String regex) {
    return out.toString().lines().filter(line -> line.matches(regex)).toList();
  }

  @Test
  void printsAndWritesTheChosenTables(@TempDir Path folder) throws Exception {
    Path file = folder.resolve("tables.md");
    int exit = run("1,2", "--forks=0", "--millis=5", "--scale=0.001", "--output=" + file);
    assertEquals(0, exit, err.toString());
    assertEquals(
        List.of("### 1. Two threads add to one counter", "### 2. The ypipe's chunk size"),
        lines("###.*"));
    assertEquals(9, lines("\\| [^|]+ \\| \\d[\\d.]*(, [^|]+)? \\|").size(), out.toString());
    assertEquals(out.toString(), Files.readString(file));
  }

  @Tag("long")
  @Test
  void runsAllEightInForkedJvms() {
    assertEquals(0, run("--millis=5", "--scale=0.001", "--cut-off-millis=100"), err.toString());
    assertEquals(8, lines("###.*").size());
  }

  @ParameterizedTest
  @CsvSource({
    "9, 'EXPERIMENT must be from 1 to 8, but is 9'",
    "--forks=-1, '--forks must be 0 or more, but is -1'",
    "--iterations=0, '--iterations must be 1 or more, but is 0'",
    "--millis=0, '--millis must be 1 or more, but is 0'",
    "--cut-off-millis=0, '--cut-off-millis must be 1 or more, but is 0'",
    "--scale=NaN, '--scale must be above 0 and at most 3, but is NaN'"
  })
  void refusesBadArguments(String argument, String message) {
    assertEquals(2, run(argument));
    assertEquals(message, err.toString().lines().findFirst().orElseThrow());
  }

  @Test
  void refusesAnUnwritableFileBeforeRunning(@TempDir Path folder) {
    assertEquals(1, run("--output=" + folder.resolve("missing/tables.md")));
    assertTrue(err.toString().startsWith("cannot write "), err.toString());
    assertEquals("", out.toString());
  }

  @Test
  void aCellTellsOfItsRangeItsCutOffAndItsLosses() {
    Sample whole = new Sample(1e6, 1e6, 1e8, 0, 0, 0);
    assertEquals("10.0", Table.cell(List.of(whole)));
    assertEquals(
        "5.0 (3.33 to 10.0)", Table.cell(List.of(whole, new Sample(1e6, 1e6, 3e8, 0, 0, 0))));
    assertEquals(
        "1.00, cut off at 99%, ending at 0.002",
        Table.cell(List.of(new Sample(1e6, 999_999, 1e9, 0, 500, 2.5e8))));
    assertEquals("10.0, lost 25%", Table.cell(List.of(new Sample(1e6, 1e6, 1e8, 250_000, 0, 0))));
  }
}
