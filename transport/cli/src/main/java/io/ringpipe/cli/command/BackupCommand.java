package io.ringpipe.cli.command;

import io.ringpipe.cli.format.Terminal;
import io.ringpipe.cli.option.Places;
import java.io.IOException;
import java.util.concurrent.Callable;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;

@Command(
    name = "backup",
    description = {
      "Copy a journal as it is now into a new folder, and sync the copy.",
      "The copy has the same numbers, times and named readers. No appender is held up."
    })
final class BackupCommand implements Callable<Integer> {
  @Parameters(index = "0", paramLabel = "JOURNAL", description = Places.JOURNAL_HELP)
  private String name = "";

  @Parameters(index = "1", paramLabel = "FOLDER", description = "The path of the copy.")
  private String folder = "";

  @Override
  public Integer call() throws IOException {
    long last = Places.existingJournal(name).label("ringpipe backup").backUpTo(Places.path(folder));
    Terminal.print(Terminal.printable(folder) + ": backed up, last sequence " + last + "\n");
    return CommandLine.ExitCode.OK;
  }
}
