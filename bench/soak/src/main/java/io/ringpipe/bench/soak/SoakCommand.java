package io.ringpipe.bench.soak;

import io.ringpipe.ring.Ring;
import java.io.IOException;
import java.io.PrintWriter;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.Deque;
import java.util.EnumSet;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Help.Visibility;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.Spec;

/** The {@code soak} command. */
@Command(
    name = "soak",
    description =
        "Kills and pauses JVMs at random under traffic, and accounts for every message. Exits"
            + " with 1 at the first channel that breaks a promise. Needs Linux.")
public final class SoakCommand implements Callable<Integer> {
  @Option(
      names = "--kills",
      showDefaultValue = Visibility.ALWAYS,
      description = "How many JVMs to kill, shared among the channels.")
  private int kills = 100;

  @Option(
      names = "--seed",
      description = "Fixes the victims and the delays, though not the scheduler. Default: random.")
  private long seed = new SplittableRandom().nextLong(1_000_000);

  @Option(
      names = "--kinds",
      split = ",",
      paramLabel = "KIND",
      description = "Any of pipe, ring, broadcast, service and journal. Default: all.")
  private Set<Subject.Kind> kinds = EnumSet.allOf(Subject.Kind.class);

  @Option(
      names = "--modes",
      split = ",",
      paramLabel = "MODE",
      description =
          "The ring's: any of per_slot, in_order, single_producer and leased. Default: all.")
  private Set<Ring.Mode> modes = EnumSet.allOf(Ring.Mode.class);

  @Option(
      names = "--without",
      split = ",",
      paramLabel = "ISOLATION",
      description =
          "Any of pid_namespace, tmpfs and second_user. By default each is used if the machine"
              + " allows it.")
  private Set<TestBed.Isolation> without = EnumSet.noneOf(TestBed.Isolation.class);

  @Option(
      names = "--patience",
      paramLabel = "SECONDS",
      showDefaultValue = Visibility.ALWAYS,
      description = "How long a standstill must last to count as a jam.")
  private int patienceSeconds = 30;

  @Option(
      names = "--old-jar",
      paramLabel = "JAR",
      description =
          "An earlier release's jar, for about half of the JVMs on the kinds that it has.")
  private @Nullable Path oldJar;

  @Spec
  @SuppressWarnings("NullAway.Init")
  private CommandSpec spec;

  /** For picocli. */
  public SoakCommand() {}

  @Override
  public Integer call() throws IOException {
    if (kills < 1 || patienceSeconds < 1) {
      throw new ParameterException(
          spec.commandLine(),
          "--kills is "
              + kills
              + " and --patience "
              + patienceSeconds
              + ": each must be at least 1.");
    }
    if (oldJar != null && Release.of(oldJar) == null) {
      throw new ParameterException(
          spec.commandLine(), "--old-jar: " + oldJar + " is not a jar of Ringpipe.");
    }
    if (!"Linux".equals(System.getProperty("os.name"))) {
      spec.commandLine().getErr().println("The soak needs Linux, for its signals and /proc.");
      return 1;
    }
    PrintWriter out = spec.commandLine().getOut();
    out.println("seed " + seed);
    long start = System.nanoTime();
    try (TestBed testBed = new TestBed()) {
      Set<TestBed.Isolation> wanted = EnumSet.allOf(TestBed.Isolation.class);
      wanted.removeAll(without);
      testBed.prepare(wanted, oldJar, out::println);
      out.flush();
      boolean passed = soakEach(testBed, out);
      out.println("JVMs: " + testBed.traitCounts());
      out.printf(
          Locale.ROOT,
          "%s in %.1f s%n",
          passed ? "PASSED " + kills + " kills" : "FAILED with seed " + seed,
          (System.nanoTime() - start) / 1e9);
      return passed ? 0 : 1;
    } catch (InterruptedException stopped) {
      spec.commandLine().getErr().println("The soak was stopped.");
      return 1;
    } finally {
      out.flush();
    }
  }

  private boolean soakEach(TestBed testBed, PrintWriter out)
      throws IOException, InterruptedException {
    List<Subject> subjects =
        Arrays.stream(Subject.values())
            .filter(subject -> kinds.contains(subject.kind))
            .filter(
                subject -> subject.mode == null || modes.contains(Ring.Mode.valueOf(subject.mode)))
            .toList();
    SplittableRandom seeds = new SplittableRandom(seed);
    Deque<ChildJvm> spares = new ArrayDeque<>();
    Duration patience = Duration.ofSeconds(patienceSeconds);
    for (int i = 0; i < subjects.size(); i++) {
      int share = kills / subjects.size() + (i < kills % subjects.size() ? 1 : 0);
      Report report =
          new Soak(subjects.get(i), testBed, spares, seeds.nextLong(), patience).run(share);
      report.print(out);
      if (!report.passed()) {
        return false;
      }
    }
    return true;
  }
}
