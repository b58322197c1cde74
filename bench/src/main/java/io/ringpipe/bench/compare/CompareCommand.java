package io.ringpipe.bench.compare;

import io.ringpipe.bench.compare.Algorithm.Way;
import io.ringpipe.bench.lane.Lane;
import io.ringpipe.bench.lane.Lanes;
import io.ringpipe.bench.report.Row;
import io.ringpipe.bench.report.Spread;
import io.ringpipe.bench.run.Hardware;
import io.ringpipe.bench.run.Jdk;
import io.ringpipe.bench.run.Runner;
import io.ringpipe.bench.run.Settings;
import io.ringpipe.bench.run.Workspace;
import io.ringpipe.bench.scenario.Measure;
import io.ringpipe.bench.scenario.Scenario;
import io.ringpipe.bench.scenario.Size;
import io.ringpipe.bench.scenario.Topology;
import java.io.IOException;
import java.io.PrintWriter;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.Spec;

/** Shows what leaving the heap costs, what leaving the process costs, and what a lock costs. */
@Command(
    name = "compare",
    sortOptions = false,
    description =
        "Sends one payload through each algorithm on the heap, mapped between threads and mapped"
            + " between JVMs, and prints rate and round trip as Markdown.")
public final class CompareCommand implements Callable<Integer> {
  private static final List<Measure> MEASURES = List.of(Measure.RATE, Measure.ROUND_TRIP);
  private static final int LONGEST_MESSAGE = 1024;

  @Option(
      names = "--algorithms",
      split = ",",
      paramLabel = "NAME",
      description = "${COMPLETION-CANDIDATES}. Default: all.")
  private List<Algorithm> algorithms = new ArrayList<>(List.of(Algorithm.values()));

  @Option(names = "--size", paramLabel = "SIZE", description = "12 to 1k, or itch. Default: 32.")
  private String sizeText = "32";

  @Option(names = "--rounds", paramLabel = "N", description = "Default: 5.")
  private int rounds = 5;

  @Option(names = "--warm-up-rounds", paramLabel = "N", description = "Default: 3.")
  private int warmUpRounds = 3;

  @Option(names = "--duration", paramLabel = "MS", description = "Of a turn. Default: 50.")
  private int durationMs = 50;

  @Spec
  @SuppressWarnings("NullAway.Init") // Set by picocli.
  private CommandSpec spec;

  private record Cell(Measure measure, boolean oneJvm, String lane) {}

  private final Map<Cell, List<Double>> figures = new HashMap<>();

  @Override
  public Integer call() throws IOException, InterruptedException {
    Size size = checkOptions();
    Jdk jdk = Jdk.current();
    try (Workspace workspace = new Workspace();
        Runner threads = new Runner(workspace, jdk, settings(true), step -> {});
        Runner jvms = new Runner(workspace, jdk, settings(false), step -> {})) {
      for (Measure measure : MEASURES) {
        Scenario scenario = new Scenario(measure, Topology.PAIR, size, 0, true);
        // One round from each runner in turn, so that the three ways meet the same machine.
        for (int round = -warmUpRounds; round < rounds; round++) {
          record(measure, true, round, threads.run(scenario, lanes(Way.HEAP, Way.THREADS)).rows());
          record(measure, false, round, jvms.run(scenario, lanes(Way.JVMS)).rows());
        }
      }
    }
    print(spec.commandLine().getOut(), jdk, size);
    return ExitCode.OK;
  }

  private Size checkOptions() {
    try {
      Size size = Size.parse(sizeText);
      if (size.max() > LONGEST_MESSAGE) {
        throw new IllegalArgumentException("--size can be at most 1k, not " + sizeText);
      }
      if (rounds < 1 || durationMs < 1 || warmUpRounds < 0) {
        throw new IllegalArgumentException("rounds and durations must be positive");
      }
      return size;
    } catch (IllegalArgumentException wrong) {
      throw new ParameterException(spec.commandLine(), wrong.getMessage(), wrong);
    }
  }

  private Settings settings(boolean oneJvm) throws IOException {
    Duration turn = Duration.ofMillis(durationMs);
    return new Settings(
        1,
        1,
        turn,
        Duration.ZERO,
        turn,
        Hardware.pinnableCpus(),
        List.of(),
        0,
        oneJvm,
        false,
        null,
        List.of());
  }

  private List<Lane> lanes(Way... ways) {
    List<Lane> lanes = new ArrayList<>();
    for (Algorithm algorithm : algorithms) {
      for (Way way : ways) {
        algorithm.lane(way).map(Lanes::named).ifPresent(lanes::add);
      }
    }
    return lanes;
  }

  private void record(Measure measure, boolean oneJvm, int round, List<Row> rows)
      throws IOException {
    for (Row row : rows) {
      Spread figure =
          row.spread(measure.headline())
              .orElseThrow(() -> new IOException(row.lane() + " failed: " + row.note()));
      if (round >= 0) {
        figures
            .computeIfAbsent(new Cell(measure, oneJvm, row.lane()), cell -> new ArrayList<>())
            .add(figure.median());
      }
    }
  }

  private void print(PrintWriter out, Jdk jdk, Size size) {
    out.printf(
        "%s, one sender and one receiver; JDK %s, %d cores. Rates in million messages a second,"
            + " median round trips in ns; the median of %d rounds, with the least and the"
            + " greatest.%n%n| Algorithm |",
        size.title(), jdk.version(), Runtime.getRuntime().availableProcessors(), rounds);
    for (Measure measure : MEASURES) {
      for (Way way : Way.values()) {
        out.printf(" %s: %s |", way.label, measure == Measure.RATE ? "rate" : "round trip");
      }
    }
    out.printf("%n| --- |%s%n", " ---: |".repeat(MEASURES.size() * Way.values().length));
    for (Algorithm algorithm : algorithms) {
      out.printf("| %s |", algorithm.label);
      for (Measure measure : MEASURES) {
        for (Way way : Way.values()) {
          out.printf(
              " %s |",
              algorithm
                  .lane(way)
                  .map(lane -> figures.get(new Cell(measure, way != Way.JVMS, lane)))
                  .flatMap(all -> Spread.of(all.stream().mapToDouble(each -> each).toArray()))
                  .map(Spread::withRange)
                  .orElse("none"));
        }
      }
      out.println();
    }
  }
}
