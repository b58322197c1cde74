package io.ringpipe.cli.command;

import io.ringpipe.cli.format.Terminal;
import io.ringpipe.cli.option.JournalSizes;
import io.ringpipe.cli.option.Places;
import io.ringpipe.journal.Journal;
import java.io.IOException;
import java.util.List;
import java.util.concurrent.Callable;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "repair",
    description = {
      "Make a damaged journal whole again. Each whole message keeps its number and time.",
      "Whatever it replaces or cannot use goes to the journal's folder set-aside.",
      "Give the sizes only if the file named control is lost."
    })
final class RepairCommand implements Callable<Integer> {
  @Parameters(paramLabel = "JOURNAL", description = Places.JOURNAL_HELP)
  private String name = "";

  @Option(names = "--dry-run", description = "Say what it would do, and change nothing.")
  private boolean dryRun;

  @Mixin private final JournalSizes sizes = new JournalSizes();

  @Override
  public Integer call() throws IOException {
    Journal journal = sizes.applyTo(Places.existingJournal(name)).label("ringpipe repair");
    List<String> findings = dryRun ? journal.planRepair() : journal.repair();
    for (String line : findings.isEmpty() ? List.of(name + ": nothing is wrong") : findings) {
      Terminal.print(Terminal.printable(line) + "\n");
    }
    return CommandLine.ExitCode.OK;
  }
}
