package io.ringpipe.cli;

import io.ringpipe.internal.registry.Kinds;
import io.ringpipe.internal.seat.Opener;
import io.ringpipe.internal.seat.Segment;
import java.io.IOException;
import java.util.concurrent.Callable;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;

@Command(
    name = "verify",
    description =
        "Check every record of a journal. At the first damage, name its file and sequence number, and exit 1.")
final class VerifyCommand implements Callable<Integer> {
  /** A look at the clock costs more than the check of a short record. */
  private static final int MESSAGES_PER_LOOK = 64;

  @Parameters(paramLabel = "JOURNAL", description = Places.JOURNAL_HELP)
  private String name = "";

  @Override
  public Integer call() throws IOException {
    long total = JournalOptions.existing(name).depth();
    long count;
    try (Segment view = Opener.view(Places.ofJournal(name));
        Progress progress = new Progress("checked", total)) {
      if (view == null) {
        throw new IOException(StatCommand.absence(name));
      }
      count =
          Kinds.layoutOf(view)
              .verify(
                  view,
                  done -> {
                    if (done % MESSAGES_PER_LOOK == 0) {
                      progress.update(done);
                    }
                  });
    }
    Terminal.print(Terminal.printable(name) + ": " + Terminal.messages(count) + ", no damage\n");
    return CommandLine.ExitCode.OK;
  }
}
