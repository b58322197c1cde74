package io.ringpipe.cli;

import io.ringpipe.Peer;
import io.ringpipe.RingpipeException;
import io.ringpipe.inspect.Listing;
import io.ringpipe.inspect.Status;
import io.ringpipe.internal.file.BridgeFolders;
import io.ringpipe.internal.file.Creator;
import io.ringpipe.internal.file.Folder;
import io.ringpipe.internal.file.Remover;
import io.ringpipe.internal.file.Settings;
import io.ringpipe.internal.registry.Contents;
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
      "It also removes what killed creators and bridges left, and prints each name that it removed. It never touches a journal with messages or named readers, a damaged file, nor one that is not Ringpipe's."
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
    for (Path file : Folder.objects(Folder.current())) {
      if (Creator.isDraft(file)) {
        attempt(file, () -> Remover.removeDraft(file));
      }
    }
    for (Path folder : BridgeFolders.list(Folder.current())) {
      attempt(folder, () -> BridgeFolders.removeIfAbandoned(folder));
    }
    Listing listing = Listing.ofNamed();
    for (Status status : listing.objects()) {
      Path file = status.path();
      // Checked first without the lock, so that a file which will stay is never locked.
      if (Report.ends(status, Peer.State.ATTACHED).isEmpty()) {
        attempt(
            file,
            () ->
                mayGo(file)
                    ? Remover.remove(Settings.at(file), () -> mayGo(file))
                    : Remover.Outcome.KEPT);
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
  private boolean mayGo(Path file) {
    Optional<Contents> found = Contents.of(Settings.at(file));
    Optional<String> stored = found.filter(Contents::isStore).flatMap(RmCommand::describeStored);
    if (stored.isPresent()) {
      Terminal.warn(
          "clean",
          "kept "
              + file.getFileName()
              + ": it has "
              + stored.get()
              + ". Only rm --force removes it.");
      return false;
    }
    Optional<String> held = force ? Optional.empty() : found.flatMap(CleanCommand::describe);
    held.ifPresent(
        what ->
            Terminal.warn(
                "clean",
                "kept " + file.getFileName() + ": it has " + what + ". --force removes it."));
    return found.isPresent() && held.isEmpty();
  }

  private static Optional<String> describe(Contents contents) {
    return contents.unread() > 0
        ? Optional.of(RmCommand.describeUnread(contents.unread()))
        : contents.other();
  }
}
