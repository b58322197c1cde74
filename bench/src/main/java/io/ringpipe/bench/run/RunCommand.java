package io.ringpipe.bench.run;

import io.ringpipe.bench.lane.Lane;
import io.ringpipe.bench.lane.Lanes;
import io.ringpipe.bench.report.Markdown;
import io.ringpipe.bench.report.Outcome;
import io.ringpipe.bench.report.Report;
import io.ringpipe.bench.scenario.Measure;
import io.ringpipe.bench.scenario.Scenario;
import io.ringpipe.bench.scenario.Size;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.EnumSet;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** The command behind bench/run. */
@Command(
    name = "run",
    sortOptions = false,
    description = {
      "Measures Ringpipe and its peers between JVMs.",
      "--measures, --sizes or --topologies replace the plan with their combinations."
    })
public final class RunCommand implements Callable<Integer> {
  @Parameters(arity = "0..1", paramLabel = "PLAN", description = "quick (the default) or full")
  private Plan plan = Plan.QUICK;

  @Option(
      names = "--lanes",
      split = ",",
      paramLabel = "NAME",
      description = "Only these lanes; * matches anything.")
  private List<String> lanes = new ArrayList<>();

  @Option(names = "--list", description = "Print the lanes' names and exit.")
  private boolean list;

  @Option(
      names = "--measures",
      split = ",",
      paramLabel = "NAME",
      completionCandidates = MeasureNames.class,
      description = "${COMPLETION-CANDIDATES}; * matches anything. Default: rate.")
  private List<String> measures = new ArrayList<>();

  @Option(
      names = "--sizes",
      split = ",",
      paramLabel = "SIZE",
      description = "Such as 256, 4k, 1m or itch. Default: 32.")
  private List<String> sizes = new ArrayList<>();

  @Option(
      names = "--topologies",
      split = ",",
      paramLabel = "SHAPE",
      description = "For rates: senders:receivers such as 4:1, or fan4. Default: 1:1.")
  private List<String> topologies = new ArrayList<>();

  @Option(
      names = "--paces",
      split = ",",
      paramLabel = "N",
      description =
          "Messages a second. Default: 100000,1000000 one-way; 100000,10000,1000 at random.")
  private List<Long> paces = new ArrayList<>();

  @Option(
      names = "--bursts",
      split = ",",
      paramLabel = "NxNS",
      description = "Messages, and the ns between them. Default: 5x500,20x100,200x50,200x500.")
  private List<String> bursts = new ArrayList<>();

  @Option(
      names = "--in-flight",
      split = ",",
      paramLabel = "N",
      description = "Requests under way. Default: 2,16,256.")
  private List<Integer> inFlight = new ArrayList<>();

  @Option(
      names = "--itch-file",
      paramLabel = "FILE",
      description = "ITCH 5.0, for its timing. Default: a generated day.")
  private @Nullable Path itchFile;

  @Option(
      names = "--storage",
      split = ",",
      paramLabel = "tmpfs|disk",
      description = "Where journals lie. Default: both.")
  private Set<Storage> storage = EnumSet.allOf(Storage.class);

  @Option(
      names = "--disk",
      paramLabel = "FOLDER",
      description = "For the journals on disk; needs 2 GiB. Default: java.io.tmpdir.")
  private Path disk = Path.of(System.getProperty("java.io.tmpdir"));

  @Option(
      names = "--bounds-checks",
      split = ",",
      paramLabel = "on|off",
      description = "Agrona's bounds checks, in every scenario; on,off for both.")
  private List<Switch> boundsChecks = new ArrayList<>();

  @Option(names = "--rounds", paramLabel = "N", description = "Default: 24.")
  private int rounds = 24;

  @Option(
      names = "--pairs",
      paramLabel = "N",
      description = "Sets of JVMs that take each lane's turns in rotation. Default: 2.")
  private int pairs = 2;

  @Option(names = "--duration", paramLabel = "MS", description = "Of a turn. Default: 20.")
  private int durationMs = 20;

  @Option(names = "--warm-up", paramLabel = "MS", description = "At the least. Default: 1200.")
  private int warmUpMs = 1200;

  @Option(names = "--cutoff", paramLabel = "MS", description = "Of a jam. Default: 1000.")
  private int cutoffMs = 1000;

  @Option(names = "--capacity", paramLabel = "SIZE", description = "Each lane's buffer or term.")
  private String capacity = "0";

  @Option(names = "--jdk", paramLabel = "HOME", description = "Repeatable. Default: this one.")
  private List<Path> jdkHomes = new ArrayList<>();

  @Option(names = "--jvm-flag", paramLabel = "FLAG", description = "For every lane; repeatable.")
  private List<String> jvmFlags = new ArrayList<>();

  @Option(
      names = "--cpus",
      split = ",",
      paramLabel = "CPU",
      description = "Where to pin the workers, senders first. Default: all, in order.")
  private List<Integer> cpus = new ArrayList<>();

  @Option(
      names = "--beside",
      paramLabel = "JAR",
      description = "Another build of Ringpipe, to run in the same rounds. Repeatable.")
  private List<Path> otherBuilds = new ArrayList<>();

  @Option(names = "--one-jvm", description = "Run each lane's ends as threads of one JVM.")
  private boolean oneJvm;

  @Option(
      names = "--mixed",
      description = "Have each JVM first use several kinds of channel, with several handlers.")
  private boolean mixed;

  @Option(names = "--out", paramLabel = "FOLDER", description = "Default: bench/target/results.")
  private Path out = Path.of(System.getProperty("bench.results", "results"));

  private enum Switch {
    ON,
    OFF
  }

  private enum Storage {
    TMPFS,
    DISK
  }

  /** For the help. */
  static final class MeasureNames implements Iterable<String> {
    @Override
    public Iterator<String> iterator() {
      return Stream.of(Measure.values()).map(Measure::toString).iterator();
    }
  }

  @Override
  public Integer call() throws IOException {
    if (list) {
      Lanes.all().forEach(lane -> System.out.println(lane.name()));
      return ExitCode.OK;
    }
    List<Jdk> jdks = new ArrayList<>();
    Settings settings;
    List<Scenario> scenarios;
    try {
      for (Path home : jdkHomes) {
        jdks.add(Jdk.at(home));
      }
      settings = settings();
      scenarios = scenarios();
      if (scenarios.stream().anyMatch(Scenario::onDisk)) {
        requireDisk();
      }
    } catch (IllegalArgumentException wrong) {
      System.err.println(wrong.getMessage());
      return ExitCode.USAGE;
    }
    Files.createDirectories(out);
    try {
      Report report = measure(jdks.isEmpty() ? List.of(Jdk.current()) : jdks, settings, scenarios);
      report.write(out);
      System.out.print(Markdown.targets(report.outcomes()));
      System.err.println("Finished in " + report.seconds() + " s: " + out.resolve("results.md"));
      report.failures().forEach(failure -> System.err.println("FAILED: " + failure));
      return report.failures().isEmpty() ? ExitCode.OK : ExitCode.SOFTWARE;
    } catch (InterruptedException stopped) {
      return ExitCode.SOFTWARE;
    }
  }

  private Report measure(List<Jdk> jdks, Settings settings, List<Scenario> scenarios)
      throws IOException, InterruptedException {
    String started = Instant.now().toString();
    Progress progress = new Progress(jdks.size() * scenarios.size());
    List<Outcome> outcomes = new ArrayList<>();
    Map<String, List<String>> flags = new LinkedHashMap<>();
    try (Workspace workspace = new Workspace(disk)) {
      for (Jdk jdk : jdks) {
        List<String> all = new ArrayList<>(jdk.flags());
        all.addAll(jvmFlags);
        flags.put(jdk.version(), all);
        try (Runner runner = new Runner(workspace, jdk, settings, progress::step)) {
          for (Scenario scenario : scenarios) {
            progress.begin(scenario.title() + ", JDK " + jdk.version());
            Outcome outcome = runner.run(scenario, lanesOf(scenario));
            outcomes.add(outcome);
            progress.step("");
            System.out.println(Markdown.table(outcome));
          }
        }
      }
    }
    return new Report(
        started,
        progress.seconds(),
        Hardware.describe(settings.cpus()),
        flags,
        durationMs,
        oneJvm,
        mixed,
        scenarios.stream().anyMatch(Scenario::onDisk) ? Files.getFileStore(disk).type() : null,
        outcomes);
  }

  private List<Lane> lanesOf(Scenario scenario) {
    List<Lane> chosen =
        Plan.lanes(scenario, lanes).stream()
            .filter(lane -> !followsPlan() || !lanes.isEmpty() || plan.includes(lane, scenario))
            .toList();
    return Lanes.withOtherBuilds(chosen, otherBuilds.size());
  }

  private boolean followsPlan() {
    return measures.isEmpty() && sizes.isEmpty() && topologies.isEmpty();
  }

  private void requireDisk() throws IOException {
    if (!Files.isDirectory(disk) || !Files.isWritable(disk)) {
      throw new IllegalArgumentException("--disk: " + disk + " is not a writable folder");
    }
    if (Set.of("tmpfs", "ramfs").contains(Files.getFileStore(disk).type())) {
      throw new IllegalArgumentException(
          "--disk: " + disk + " is in memory; name another folder, or pass --storage tmpfs");
    }
  }

  private static List<Measure> matching(String pattern) {
    String name = pattern.toLowerCase(Locale.ROOT).replace('_', '-');
    List<Measure> found =
        Stream.of(Measure.values()).filter(one -> Plan.matches(name, one.toString())).toList();
    if (found.isEmpty()) {
      throw new IllegalArgumentException("no measure matches '" + pattern + "'; see --help");
    }
    return found;
  }

  private Settings settings() throws IOException {
    List<Integer> pinnable = Hardware.pinnableCpus();
    if (!pinnable.containsAll(cpus)) {
      throw new IllegalArgumentException("--cpus: workers can be pinned only to " + pinnable);
    }
    for (Path build : otherBuilds) {
      if (!Files.exists(build)) {
        throw new IllegalArgumentException("--beside: " + build + " does not exist");
      }
    }
    if (itchFile != null) {
      ItchTimes.read(itchFile); // A bad file is refused before any JVM starts.
    }
    return new Settings(
        rounds,
        pairs,
        Duration.ofMillis(durationMs),
        Duration.ofMillis(warmUpMs),
        Duration.ofMillis(cutoffMs),
        cpus.isEmpty() ? pinnable : cpus,
        jvmFlags,
        Size.parseBytes(capacity),
        oneJvm,
        mixed,
        itchFile,
        otherBuilds);
  }

  private List<Scenario> scenarios() {
    for (String pattern : lanes) {
      if (Lanes.all().stream().noneMatch(lane -> Plan.matches(pattern, lane))) {
        throw new IllegalArgumentException("no lane matches '" + pattern + "'; see --list");
      }
    }
    Grid grid = new Grid(topologies, sizes, paces, bursts, inFlight);
    List<Scenario> chosen = new ArrayList<>();
    if (followsPlan()) {
      chosen.addAll(plan.scenarios());
    } else {
      for (String pattern : measures.isEmpty() ? List.of("rate") : measures) {
        matching(pattern).forEach(measure -> chosen.addAll(grid.scenarios(measure)));
      }
    }
    chosen.removeIf(
        one ->
            one.measure().isOfJournal()
                && !storage.contains(one.onDisk() ? Storage.DISK : Storage.TMPFS));
    // Neighbours on one storage share their JVMs and their filled journals.
    chosen.sort(Comparator.comparing(Scenario::onDisk));
    if (oneJvm && chosen.stream().anyMatch(RunCommand::signalsProcesses)) {
      throw new IllegalArgumentException("--one-jvm cannot measure kill or stopped");
    }
    if (boundsChecks.isEmpty()) {
      return chosen;
    }
    return boundsChecks.stream()
        .flatMap(checks -> chosen.stream().map(s -> s.withBoundsChecks(checks == Switch.ON)))
        .distinct()
        .toList();
  }

  private static boolean signalsProcesses(Scenario scenario) {
    return scenario.measure() == Measure.KILL || scenario.measure() == Measure.STOPPED;
  }
}
