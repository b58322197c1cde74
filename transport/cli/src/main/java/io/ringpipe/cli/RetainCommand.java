package io.ringpipe.cli;

import io.ringpipe.inspect.Status;
import io.ringpipe.internal.kind.Measurement;
import io.ringpipe.journal.Journal;
import java.io.IOException;
import java.time.Duration;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "retain",
    description = "Change how much a journal keeps. A limit that is left out stays as it is.")
final class RetainCommand implements Callable<Integer> {
  @Parameters(paramLabel = "JOURNAL", description = Places.JOURNAL_HELP)
  private String name = "";

  @Option(
      names = "--size",
      paramLabel = "SIZE",
      converter = Quantities.Size.class,
      description = "Keep at most this much, such as 10g. 0 lifts the limit.")
  private @Nullable Long size;

  @Option(
      names = "--age",
      paramLabel = "TIME",
      converter = Quantities.Time.class,
      description = "Let messages go at this age, such as 7d. 0 lifts the limit.")
  private @Nullable Duration age;

  @Override
  public Integer call() throws IOException {
    if (size == null && age == null) {
      throw new IllegalArgumentException(
          "Give --size, --age or both. ringpipe stat shows the present limits.");
    }
    Status status = JournalOptions.existing(name);
    long bytes = size != null ? size : status.figure(Measurement.RETAIN_BYTES).orElseThrow();
    Duration time =
        age != null
            ? age
            : Duration.ofMillis(status.figure(Measurement.RETAIN_MILLISECONDS).orElseThrow());
    Journal journal = Places.journal(name).label("ringpipe retain");
    Journal sized = bytes == 0 ? journal : journal.retain(bytes);
    (time.isZero() ? sized : sized.retain(time)).updateRetention();
    return CommandLine.ExitCode.OK;
  }
}
