package io.ringpipe.cli;

import static java.util.concurrent.TimeUnit.NANOSECONDS;

import io.ringpipe.inspect.Status;
import io.ringpipe.internal.file.Folder;
import io.ringpipe.internal.file.Settings;
import java.io.IOException;
import java.time.Duration;
import java.time.ZoneId;
import java.time.format.DateTimeFormatter;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.ArgGroup;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "top",
    description = {
      "Watch rates, depth and lag, until Ctrl-C.",
      "It redraws a terminal. Otherwise, and with --count, --json or --prometheus, it prints one report after each interval."
    })
final class TopCommand implements Callable<Integer> {
  private static final Duration SHORTEST_INTERVAL = Duration.ofMillis(10);

  /** An object's total at one time. */
  private record Sample(long id, long sent, long nanoTime) {}

  @Parameters(paramLabel = "NAME", description = "Watch only these. They need not exist yet.")
  private List<String> names = new ArrayList<>();

  @Option(
      names = "--interval",
      paramLabel = "TIME",
      converter = Quantities.Time.class,
      description = "The time between reports, such as 250ms. Default: 1s.")
  private Duration interval = Duration.ofSeconds(1);

  @Option(names = "--count", paramLabel = "N", description = "Stop after N reports.")
  private @Nullable Long count;

  @ArgGroup private FormatOptions output = new FormatOptions();

  private Map<String, Sample> previous = Map.of();

  @Override
  public Integer call() throws IOException, InterruptedException {
    long reports = count == null ? Long.MAX_VALUE : count;
    Settings.requireRange("--count", reports, 1, Long.MAX_VALUE);
    if (interval.compareTo(SHORTEST_INTERVAL) < 0) {
      throw new IllegalArgumentException("--interval must be at least 10ms.");
    }
    names.forEach(Folder::resolve);
    if (count == null && output.isText() && Screen.isAvailable()) {
      redraw();
    } else {
      print(reports);
    }
    return CommandLine.ExitCode.OK;
  }

  private void redraw() throws IOException, InterruptedException {
    Screen screen = new Screen();
    try {
      while (true) {
        screen.draw(asText(sample()) + "\nCtrl-C quits. \"ringpipe top NAME...\" shows fewer.");
        NANOSECONDS.sleep(interval.toNanos());
      }
    } finally {
      // Before any error is printed, or it would vanish with the screen.
      screen.leave();
    }
  }

  private void print(long reports) throws IOException, InterruptedException {
    sample();
    for (long done = 0; done < reports; done++) {
      NANOSECONDS.sleep(interval.toNanos());
      String gap = done > 0 && output.spansLines() ? "\n" : "";
      Terminal.print(gap + output.format(sample(), TopCommand::asText));
    }
  }

  private Report sample() {
    Report report = Report.take(name -> names.isEmpty() || names.contains(name));
    long now = System.nanoTime();
    Map<String, Sample> samples = new HashMap<>();
    Map<String, Double> rates = new HashMap<>();
    for (Status status : report.objects()) {
      samples.put(status.name(), new Sample(status.id(), status.sent(), now));
      Sample before = previous.get(status.name());
      // Another id is another object, whose total started again.
      if (before != null && before.id == status.id()) {
        rates.put(
            status.name(),
            Math.max(0, status.sent() - before.sent) * 1e9 / (now - before.nanoTime));
      }
    }
    previous = samples;
    return report.withRates(rates);
  }

  private static String asText(Report report) {
    return DateTimeFormatter.ofPattern("HH:mm:ss")
            .format(report.time().atZone(ZoneId.systemDefault()))
        + "  "
        + Terminal.printable(report.folder().toString())
        + "\n"
        + TextFormat.top(report);
  }
}
