package io.ringpipe.bench.classic;

import java.io.IOException;
import java.io.PrintWriter;
import java.io.Writer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.concurrent.Callable;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import org.openjdk.jmh.runner.Runner;
import org.openjdk.jmh.runner.RunnerException;
import org.openjdk.jmh.runner.options.ChainedOptionsBuilder;
import org.openjdk.jmh.runner.options.OptionsBuilder;
import org.openjdk.jmh.runner.options.TimeValue;
import org.openjdk.jmh.runner.options.VerboseMode;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

/** Runs the classic experiments and prints their tables. */
@Command(
    name = "classic",
    description = {
      "Runs the eight classic experiments on the in-heap queues; prints a Markdown table for each.",
      "The defaults take up to 4 minutes and give one short sample a cell. For figures with a"
          + " range, try --forks 3 --iterations 3 --millis 1000 on the experiments that matter."
    },
    showDefaultValues = true,
    sortOptions = false)
public final class ClassicCommand implements Callable<Integer> {
  private static final double MAX_SCALE = 3;

  @Spec
  @SuppressWarnings("NullAway.Init") // Set by picocli.
  private CommandSpec spec;

  @Parameters(
      paramLabel = "EXPERIMENT",
      split = ",",
      showDefaultValue = picocli.CommandLine.Help.Visibility.NEVER,
      description = {
        "1 counter, 2 chunk size, 3 flush and wake-up, 4 one to one, 5 many to many,"
            + " 6 ring against blocking, 7 exact count, 8 yielding. By default, all."
      })
  private List<Integer> numbers = new ArrayList<>();

  @Option(
      names = {"-o", "--output"},
      paramLabel = "FILE",
      description = "Also write the tables to this file.")
  private @Nullable Path output;

  @Option(
      names = "--forks",
      paramLabel = "N",
      description = "JVMs for each cell; 0 runs all in this one, to debug.")
  private int forks = 1;

  @Option(
      names = "--iterations",
      paramLabel = "N",
      description = "Measured iterations in each JVM, after one to warm up.")
  private int iterations = 1;

  @Option(
      names = "--millis",
      paramLabel = "N",
      description = "An iteration starts new runs for this long.")
  private long millis = 400;

  @Option(
      names = "--cut-off-millis",
      paramLabel = "N",
      description =
          "Stop a run after this long. By default 1000, or 3000 for a run of 10 million or more.")
  private @Nullable Long cutOffMillis;

  @Option(
      names = "--scale",
      paramLabel = "FACTOR",
      description = "Multiplies the work of a run, by up to 3.")
  private double scale = 1;

  @Option(
      names = {"-v", "--verbose"},
      description = "Show JMH's own output.")
  private boolean verbose;

  /** For picocli. */
  public ClassicCommand() {}

  @Override
  public Integer call() {
    List<Experiment> experiments = chosen();
    PrintWriter err = spec.commandLine().getErr();
    // Opened first and flushed after each table, so that neither a bad path nor a failure wastes a
    // run.
    try (Writer file = output == null ? Writer.nullWriter() : Files.newBufferedWriter(output)) {
      print(preamble(), file);
      for (Experiment experiment : experiments) {
        print(
            Table.render(experiment, (subject, threads) -> measure(experiment, subject, threads)),
            file);
      }
      return 0;
    } catch (IOException e) {
      err.println("cannot write " + output + ": " + e);
    } catch (IllegalStateException e) {
      err.println(e.getMessage());
    }
    return 1;
  }

  private List<Experiment> chosen() {
    require(forks >= 0, "--forks must be 0 or more", forks);
    require(iterations > 0, "--iterations must be 1 or more", iterations);
    require(millis > 0, "--millis must be 1 or more", millis);
    require(
        cutOffMillis == null || cutOffMillis > 0,
        "--cut-off-millis must be 1 or more",
        cutOffMillis);
    require(scale > 0 && scale <= MAX_SCALE, "--scale must be above 0 and at most 3", scale);
    List<Experiment> all = Experiment.all(Runtime.getRuntime().availableProcessors());
    for (int number : numbers) {
      require(number >= 1 && number <= all.size(), "EXPERIMENT must be from 1 to 8", number);
    }
    return all.stream()
        .filter(experiment -> numbers.isEmpty() || numbers.contains(experiment.number()))
        .map(experiment -> experiment.scaled(scale))
        .toList();
  }

  private void require(boolean valid, String rule, @Nullable Object value) {
    if (!valid) {
      throw new ParameterException(spec.commandLine(), rule + ", but is " + value);
    }
  }

  private String preamble() {
    return String.format(
        Locale.ROOT,
        """
        Java %s on %s %s, %d cores. Each cell: %d fork(s) of %d iteration(s) of at least %d ms.
        A cell that was cut off gives its mean rate, the share of the work that was done, and
        the rate of sending in the last quarter of the time, which is what shows a collapse.
        """,
        Runtime.version(),
        System.getProperty("os.name"),
        System.getProperty("os.arch"),
        Runtime.getRuntime().availableProcessors(),
        forks,
        iterations,
        millis);
  }

  private void print(String block, Writer file) throws IOException {
    for (Writer writer : List.of(spec.commandLine().getOut(), file)) {
      writer.write(block + "\n");
      writer.flush();
    }
  }

  private List<Sample> measure(Experiment experiment, Labelled subject, String threads) {
    Class<?> benchmark = experiment.isCounter() ? CounterBenchmark.class : TransferBenchmark.class;
    long cutOff = cutOffMillis == null ? experiment.defaultCutOffMillis() : cutOffMillis;
    ChainedOptionsBuilder options =
        new OptionsBuilder()
            .include(Pattern.quote(benchmark.getName()))
            .param("subject", subject.name())
            .param("threads", threads)
            .param("operations", String.valueOf(experiment.operations()))
            .param("capacity", String.valueOf(experiment.capacity()))
            .param("cutOffMillis", String.valueOf(cutOff))
            .forks(forks)
            .jvmArgsPrepend(forkFlags())
            .warmupIterations(1)
            .warmupTime(TimeValue.milliseconds(millis))
            .measurementIterations(iterations)
            .measurementTime(TimeValue.milliseconds(millis))
            .syncIterations(false)
            .shouldFailOnError(true)
            .verbosity(verbose ? VerboseMode.NORMAL : VerboseMode.SILENT);
    try {
      return new Runner(options.build())
          .runSingle().getBenchmarkResults().stream()
              .flatMap(fork -> fork.getIterationResults().stream())
              .map(Sample::of)
              .toList();
    } catch (RunnerException e) {
      throw new IllegalStateException(
          "experiment %d failed for %s at %s threads: %s (--verbose shows more)"
              .formatted(experiment.number(), subject.label(), threads, reason(e)),
          e);
    }
  }

  private static String[] forkFlags() {
    // A heap that shrank after the set-up's collection would have to grow in a run.
    String heap = "-Xms512m";
    // Otherwise every fork warns of JMH's and JCTools' use of Unsafe.
    return Runtime.version().feature() >= 24
        ? new String[] {heap, "--sun-misc-unsafe-memory-access=allow"}
        : new String[] {heap};
  }

  /** JMH attaches a benchmark's own exception to the cause, as a suppressed one. */
  private static String reason(RunnerException failure) {
    Throwable cause = failure.getCause() == null ? failure : failure.getCause();
    return String.valueOf(cause.getSuppressed().length > 0 ? cause.getSuppressed()[0] : cause);
  }
}
