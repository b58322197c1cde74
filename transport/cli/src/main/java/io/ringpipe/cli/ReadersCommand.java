package io.ringpipe.cli;

import io.ringpipe.inspect.Status;
import io.ringpipe.journal.Journal;
import java.io.IOException;
import java.util.List;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "readers",
    description = "List a journal's named readers, or move or drop one that is closed.")
final class ReadersCommand implements Callable<Integer> {
  @Parameters(paramLabel = "JOURNAL", description = Places.JOURNAL_HELP)
  private String name = "";

  @Option(
      names = "--move",
      paramLabel = "READER",
      description = "Move this reader to the place that --to names.")
  private @Nullable String move;

  @Option(
      names = "--to",
      paramLabel = StartingPoint.LABEL,
      converter = StartingPoint.Parser.class,
      description = "The next message that it gets, as for recv --from.")
  private @Nullable StartingPoint to;

  @Option(
      names = "--drop",
      paramLabel = "READER",
      description = "Forget this reader, so that retention no longer waits for it.")
  private @Nullable String drop;

  @Override
  public Integer call() throws IOException {
    if ((move == null) != (to == null) || (move != null && drop != null)) {
      throw new IllegalArgumentException("Give --move with --to, or --drop, or neither.");
    }
    Status status = JournalOptions.existing(name);
    Journal journal = Places.journal(name).label("ringpipe readers");
    if (move != null && to != null) {
      if (status.readers().stream().noneMatch(reader -> reader.name().equals(move))) {
        throw noSuchReader(status, move);
      }
      to.applyTo(journal).moveReader(move);
    } else if (drop == null) {
      Terminal.print(TextFormat.readers(List.of(status)));
    } else if (!journal.dropReader(drop)) {
      throw noSuchReader(status, drop);
    }
    return CommandLine.ExitCode.OK;
  }

  private static IOException noSuchReader(Status status, String reader) {
    return new IOException(status.path() + " has no reader named \"" + reader + "\".");
  }
}
