package io.ringpipe.compatibility;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.ringpipe.cli.Main;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import picocli.CommandLine.ParseResult;

/** Every command, option and form of value that 1.0 took is still taken. Nothing here is run. */
class ReleasedOptionsTest {
  private static final List<String> CHANNEL =
      List.of(
          "--kind pipe",
          "--kind ring",
          "--kind broadcast",
          "--capacity 4096",
          "--capacity 64k",
          "--capacity 16MiB",
          "--capacity=1g",
          "--max-message 1k",
          "--group staff");
  private static final List<String> FRAMING =
      List.of("--framing line", "--framing len32", "--framing raw");
  private static final List<String> FORMAT = List.of("--json", "--prometheus");
  private static final List<String> BRIDGE = List.of("--aeron-dir folder");

  /** A command with no more than it requires, and what may be added to that. */
  private record Usage(String shortest, List<List<String>> additions) {
    Stream<String> lines() {
      Stream<String> longer = additions.stream().flatMap(List::stream);
      return Stream.concat(Stream.of(shortest), longer.map(more -> shortest + " " + more));
    }
  }

  private static final List<Usage> USAGES =
      List.of(
          new Usage("create name", List.of(CHANNEL)),
          new Usage("send name", List.of(CHANNEL, FRAMING)),
          new Usage(
              "recv name",
              List.of(
                  CHANNEL,
                  FRAMING,
                  List.of("--count 3000000000", "--follow", "--lossy"),
                  Stream.of("2", "0.5", "500us", "250ms", "5s", "2m", "1h")
                      .map(time -> "--timeout " + time)
                      .toList())),
          new Usage("ls", List.of(FORMAT)),
          new Usage("stat name", List.of(FORMAT)),
          new Usage("top", List.of(FORMAT, List.of("one two", "--interval 250ms", "--count 3"))),
          new Usage("rm name", List.of(List.of("another", "--force", "-f"))),
          new Usage("clean", List.of(List.of("--force", "-f"))),
          new Usage(
              "ping",
              List.of(
                  List.of("--count 10", "--warmup 10", "--size 1k"),
                  List.of("--kind pipe", "--kind ring", "--kind broadcast"),
                  List.of("--wait spin-then-sleep", "--wait spin", "--wait sleep"))),
          new Usage(
              "bridge out name --to 127.0.0.1:40123",
              List.of(
                  CHANNEL,
                  BRIDGE,
                  List.of("--bind 127.0.0.1", "--bind 127.0.0.1:40124", "--lossy"))),
          new Usage("bridge in name --listen [::1]:40123", List.of(CHANNEL, BRIDGE)));

  static List<Usage> usages() {
    return USAGES;
  }

  /** Returns the result for the innermost command. */
  private static ParseResult parse(String line) {
    ParseResult result = Main.fullParser().parseArgs(line.split(" ", -1));
    while (result.hasSubcommand()) {
      result = result.subcommand();
    }
    assertEquals(List.of(), result.unmatched(), line);
    return result;
  }

  @ParameterizedTest
  @MethodSource("usages")
  void everyReleasedLineParses(Usage usage) {
    usage.lines().forEach(ReleasedOptionsTest::parse);
    for (String option : List.of(" -h", " --help")) {
      assertTrue(parse(usage.shortest() + option).isUsageHelpRequested());
    }
    for (String option : List.of(" -V", " --version")) {
      assertTrue(parse(usage.shortest() + option).isVersionHelpRequested());
    }
  }
}
