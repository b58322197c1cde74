package io.ringpipe.cli.command;

import io.ringpipe.cli.format.Terminal;
import io.ringpipe.cli.option.JournalSizes;
import io.ringpipe.cli.option.Places;
import io.ringpipe.cli.option.Quantities;
import io.ringpipe.journal.Journal;
import java.io.IOException;
import java.time.Duration;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "restore",
    description = {
      "Make a journal a copy of a backup, and sync it. No end may have the journal open.",
      "A journal that is there already goes to its folder set-aside."
    })
final class RestoreCommand implements Callable<Integer> {
  @Parameters(index = "0", paramLabel = "BACKUP", description = "The path of the backup's folder.")
  private String backup = "";

  @Parameters(index = "1", paramLabel = "JOURNAL", description = Places.JOURNAL_HELP)
  private String name = "";

  @Mixin private final JournalSizes sizes = new JournalSizes();

  @Option(
      names = "--seats",
      paramLabel = "N",
      description = "How many ends can be open at once. Default: as it was.")
  private @Nullable Integer seats;

  @Option(
      names = "--retain-size",
      paramLabel = "SIZE",
      converter = Quantities.Size.class,
      description = "Keep at most this much, such as 10g. Default: as it was.")
  private @Nullable Long retainedBytes;

  @Option(
      names = "--retain-age",
      paramLabel = "TIME",
      converter = Quantities.Time.class,
      description = "Let messages go at this age, such as 7d. Default: as it was.")
  private @Nullable Duration retainedAge;

  @Override
  public Integer call() throws IOException {
    Journal journal = sizes.applyTo(Places.journal(name)).label("ringpipe restore");
    if (seats != null) {
      journal = journal.seats(seats);
    }
    if (retainedBytes != null) {
      journal = journal.retain(retainedBytes);
    }
    if (retainedAge != null) {
      journal = journal.retain(retainedAge);
    }
    long last = journal.restoreFrom(Places.path(backup));
    Terminal.print(Terminal.printable(name) + ": restored, last sequence " + last + "\n");
    return CommandLine.ExitCode.OK;
  }
}
