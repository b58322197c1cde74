package io.ringpipe.bench.locks;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import io.ringpipe.bench.locks.LockWorker.Order;
import io.ringpipe.bench.message.VerificationException;
import io.ringpipe.bench.report.Spread;
import io.ringpipe.bench.run.Jdk;
import io.ringpipe.bench.run.Workspace;
import java.io.IOException;
import java.io.PrintWriter;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Locale;
import java.util.concurrent.Callable;
import java.util.concurrent.ThreadLocalRandom;
import java.util.function.ToDoubleFunction;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.Spec;

/** Measures the shared locks: contended between two JVMs, uncontended, and after a kill. */
@Command(
    name = "locks",
    sortOptions = false,
    description = "Measures the shared locks and counter between JVMs, and prints Markdown.")
public final class LocksCommand implements Callable<Integer> {
  private static final List<Guard> LOCKS = List.of(Guard.MUTEX, Guard.SPIN_LOCK);
  private static final int WARM_UP_ROUNDS = 3;
  private static final long WARM_UP_NANOS = MILLISECONDS.toNanos(100);

  @Option(names = "--rounds", paramLabel = "N", description = "Default: 3.")
  private int rounds = 3;

  @Option(names = "--additions", paramLabel = "N", description = "By each JVM. Default: 20000000.")
  private long additions = 20_000_000;

  @Option(names = "--cutoff", paramLabel = "MS", description = "Of FileChannel.lock. Default: 500.")
  private int cutoffMs = 500;

  @Option(names = "--kills", paramLabel = "N", description = "For each lock. Default: 5.")
  private int kills = 5;

  @Spec
  @SuppressWarnings("NullAway.Init") // Set by picocli.
  private CommandSpec spec;

  private record Race(Guard guard, double nanos, double done, double counted) {}

  private record Recovery(Guard guard, double nanos) {}

  @Override
  public Integer call() throws IOException, InterruptedException {
    if (rounds < 1 || additions < 1 || cutoffMs < 1 || kills < 1) {
      throw new ParameterException(spec.commandLine(), "Every number must be positive.");
    }
    PrintWriter out = spec.commandLine().getOut();
    Jdk jdk = Jdk.current();
    out.printf(
        "JDK %s, %d cores. Medians, with the least and the greatest.%n",
        jdk.version(), Runtime.getRuntime().availableProcessors());
    try (Workspace workspace = new Workspace()) {
      Path folder = workspace.newFolder();
      Remote first = new Remote(workspace, jdk, folder, 0);
      // Before contention has taught the compiler anything else.
      printUncontended(out, first);
      printRaces(out, race(first, new Remote(workspace, jdk, folder, 1)));
      List<Recovery> recoveries = new ArrayList<>();
      for (int kill = 0; kill < kills; kill++) {
        for (Guard guard : LOCKS) {
          recoveries.add(recover(guard, new Remote(workspace, jdk, folder, 1), first));
        }
      }
      printRecoveries(out, recoveries);
    }
    return ExitCode.OK;
  }

  private void printUncontended(PrintWriter out, Remote worker) throws IOException {
    List<double[]> turns = new ArrayList<>();
    for (int round = -WARM_UP_ROUNDS; round < rounds; round++) {
      double[] nanos = worker.ask(Order.UNCONTENDED, Guard.MUTEX);
      if (round >= 0) {
        turns.add(nanos);
      }
    }
    out.printf("%n### Uncontended lock and unlock%n%n");
    out.printf("| Shared mutex, ns | ReentrantLock, ns | Ratio |%n| ---: | ---: | ---: |%n");
    out.printf(
        "| %s | %s | %s |%n",
        spread(turns, nanos -> nanos[0]),
        spread(turns, nanos -> nanos[1]),
        spread(turns, nanos -> nanos[0] / nanos[1]));
  }

  private List<Race> race(Remote first, Remote second) throws IOException {
    List<Guard> order = new ArrayList<>(List.of(Guard.values()));
    for (Guard guard : order) {
      race(first, second, guard, WARM_UP_NANOS);
    }
    List<Race> races = new ArrayList<>();
    for (int round = 0; round < rounds; round++) {
      for (Guard guard : order) {
        long cutoff = guard == Guard.FILE_LOCK ? MILLISECONDS.toNanos(cutoffMs) : Long.MAX_VALUE;
        races.add(race(first, second, guard, cutoff));
      }
      Collections.reverse(order);
    }
    return races;
  }

  private Race race(Remote first, Remote second, Guard guard, long cutoffNanos) throws IOException {
    double before = first.ask(Order.TOTAL, guard)[0];
    first.tell(Order.ADD, guard, additions, cutoffNanos);
    second.tell(Order.ADD, guard, additions, cutoffNanos);
    double[] one = first.answer();
    double[] other = second.answer();
    Race race =
        new Race(
            guard,
            Math.max(one[1], other[1]) - Math.min(one[0], other[0]),
            one[2] + other[2],
            first.ask(Order.TOTAL, guard)[0] - before);
    if (guard != Guard.NONE && race.counted != race.done) {
      throw new VerificationException("additions were lost: " + race);
    }
    return race;
  }

  private void printRaces(PrintWriter out, List<Race> all) {
    out.printf(Locale.ROOT, "%n### Two JVMs add 1, %,d times each%n%n", additions);
    out.println("| Guard | Million additions a second | Additions made | Lost |");
    out.println("| --- | ---: | ---: | ---: |");
    for (Guard guard : Guard.values()) {
      List<Race> races = all.stream().filter(race -> race.guard == guard).toList();
      out.printf(
          "| %s | %s | %s%s | %s |%n",
          guard.label,
          spread(races, race -> 1000 * race.done / race.nanos),
          spread(races, Race::done),
          races.stream().anyMatch(race -> race.done < 2.0 * additions) ? ", cut off" : "",
          spread(races, race -> race.done - race.counted));
    }
  }

  private static Recovery recover(Guard guard, Remote victim, Remote successor)
      throws IOException, InterruptedException {
    victim.ask(Order.HOLD, guard);
    successor.tell(Order.SUCCEED, guard);
    // Long enough for the successor to be in its longest sleeps, and at any point of one.
    Thread.sleep(ThreadLocalRandom.current().nextLong(100, 180));
    long killed = System.nanoTime();
    victim.kill();
    double[] entry = successor.answer();
    if (entry[0] < killed || entry[1] == 0) {
      throw new VerificationException(guard.label + " passed on too early, or with no notice");
    }
    return new Recovery(guard, entry[0] - killed);
  }

  private static void printRecoveries(PrintWriter out, List<Recovery> all) {
    out.printf("%n### From SIGKILL of the owner to the next owner's entry, with the notice%n%n");
    out.printf("| Lock | ms |%n| --- | ---: |%n");
    for (Guard guard : LOCKS) {
      List<Recovery> recoveries = all.stream().filter(each -> each.guard == guard).toList();
      out.printf("| %s | %s |%n", guard.label, spread(recoveries, each -> each.nanos / 1e6));
    }
  }

  private static <T> String spread(List<T> samples, ToDoubleFunction<T> figure) {
    return Spread.of(samples.stream().mapToDouble(figure).toArray()).orElseThrow().withRange();
  }
}
