package io.ringpipe.cli;

import io.ringpipe.Peer;
import io.ringpipe.RingpipeException;
import io.ringpipe.inspect.Listing;
import io.ringpipe.inspect.Status;
import io.ringpipe.segment.Creator;
import io.ringpipe.segment.Folder;
import io.ringpipe.segment.Remover;
import io.ringpipe.segment.Settings;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.function.Supplier;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(
    name = "clean",
    description = {
      "Remove every object that nobody uses and that holds nothing.",
      "It also removes what killed creators left, and prints each name that it removed. It never touches a damaged file, nor one that is not Ringpipe's."
    })
final class CleanCommand implements Callable<Integer> {
  @Option(
      names = {"-f", "--force"},
      description =
          "Also channels with unread messages, boards and counters with values, and locks.")
  private boolean force;

  private int exitCode = CommandLine.ExitCode.OK;

  @Override
  public Integer call() throws IOException {
    for (Path file : Folder.files(Folder.current())) {
      if (Creator.isDraft(file)) {
        attempt(file, () -> Remover.removeDraft(file));
      }
    }
    Listing listing = Listing.ofNamed();
    for (Status status : listing.objects()) {
      Path file = status.path();
      // A first look spares the files that will stay from being locked. Only the second counts.
      if (Report.ends(status, Peer.State.ATTACHED).isEmpty() && mayGo(status)) {
        attempt(
            file,
            () ->
                Remover.remove(
                    Settings.at(file), () -> Status.at(file).filter(this::mayGo).isPresent()));
      }
    }
    listing
        .unreadable()
        .forEach(
            (file, failure) ->
                Terminal.warn("clean", "kept " + file.getFileName() + ": " + failure.getMessage()));
    return exitCode;
  }

  private void attempt(Path file, Supplier<Remover.Outcome> removal) throws IOException {
    try {
      if (removal.get() == Remover.Outcome.REMOVED) {
        Terminal.print(Terminal.printable(String.valueOf(file.getFileName())) + "\n");
      }
    } catch (RingpipeException e) {
      Terminal.warn("clean", String.valueOf(e.getMessage()));
      exitCode = CommandLine.ExitCode.SOFTWARE;
    }
  }

  /** Tells whether an unused object may go, and says why if not. */
  private boolean mayGo(Status status) {
    Optional<String> contents = force ? Optional.empty() : contents(status);
    contents.ifPresent(
        held ->
            Terminal.warn(
                "clean", "kept " + status.name() + ": it has " + held + ". --force removes it."));
    return contents.isEmpty();
  }

  private static Optional<String> contents(Status status) {
    long unread = RmCommand.unread(status);
    if (unread > 0) {
      return Optional.of(RmCommand.describeUnread(unread));
    }
    if (status.keys().orElse(0) != 0 || status.value().orElse(0) != 0) {
      return Optional.of("a value");
    }
    boolean lock = status.kind().equals("mutex") || status.kind().equals("spin-lock");
    return lock ? Optional.of("a region, which may hold data") : Optional.empty();
  }
}
