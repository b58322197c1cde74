package io.ringpipe.cli;

import static java.util.stream.Collectors.joining;

import io.ringpipe.DamagedChannelException;
import io.ringpipe.Peer;
import io.ringpipe.RingpipeException;
import io.ringpipe.UnsupportedFormatException;
import io.ringpipe.internal.file.Remover;
import io.ringpipe.internal.file.Settings;
import io.ringpipe.internal.registry.Contents;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.Callable;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "rm",
    description = {
      "Remove shared objects by name.",
      "It never removes one that is in use, nor a file that is not Ringpipe's."
    })
final class RmCommand implements Callable<Integer> {
  @Parameters(
      paramLabel = "NAME",
      arity = "1..*",
      description = "The objects' names, or journals' paths.")
  private List<String> names = new ArrayList<>();

  @Option(
      names = {"-f", "--force"},
      description =
          "Also if it has unread messages, is a journal with contents, or is damaged. A missing one is no error.")
  private boolean force;

  /** Why the last object was kept, in words that follow "it has". */
  private String objection = "";

  @Override
  public Integer call() {
    names.forEach(Places::check);
    int exitCode = CommandLine.ExitCode.OK;
    for (String name : names) {
      Optional<String> refusal = remove(name);
      if (refusal.isPresent()) {
        Terminal.warn("rm", refusal.get());
        exitCode = CommandLine.ExitCode.SOFTWARE;
      }
    }
    return exitCode;
  }

  /** Returns the reason why not, if any. */
  private Optional<String> remove(String name) {
    Settings settings = Places.ofJournal(name);
    try {
      return switch (Remover.remove(settings, () -> mayGo(name))) {
        case REMOVED -> Optional.empty();
        case ABSENT -> force ? Optional.empty() : Optional.of(StatCommand.absence(name));
        case IN_USE ->
            Optional.of(settings.path() + " is in use" + users(name) + ". Close its ends first.");
        case KEPT -> Optional.of(settings.path() + " has " + objection);
      };
    } catch (DamagedChannelException | UnsupportedFormatException e) {
      return Optional.of(e.getMessage() + " Add --force to remove it as it is.");
    } catch (RingpipeException e) {
      return Optional.of(String.valueOf(e.getMessage()));
    }
  }

  private boolean mayGo(String name) {
    try {
      objection = Contents.of(Places.ofJournal(name)).flatMap(RmCommand::objection).orElse("");
      return force || objection.isEmpty();
    } catch (DamagedChannelException | UnsupportedFormatException e) {
      if (force) {
        return true;
      }
      throw e;
    }
  }

  private static Optional<String> objection(Contents contents) {
    if (contents.isStore()) {
      return describeStored(contents).map(what -> what + ". Add --force to remove it for good.");
    }
    return contents.unread() == 0
        ? Optional.empty()
        : Optional.of(
            describeUnread(contents.unread()) + ". Drain it with ringpipe recv, or add --force.");
  }

  static Optional<String> describeStored(Contents contents) {
    return contents.unread() == 0
        ? contents.other()
        : Optional.of(
            Terminal.messages(contents.unread())
                + contents.other().map(other -> " and " + other).orElse(""));
  }

  static String describeUnread(long count) {
    return count + (count == 1 ? " unread message" : " unread messages");
  }

  private static String users(String name) {
    try {
      String users =
          Places.status(name).stream()
              .flatMap(status -> Report.ends(status, Peer.State.ATTACHED).stream())
              .map(TextFormat::describe)
              .collect(joining(", "));
      return users.isEmpty() ? "" : " by " + users;
    } catch (RingpipeException unreadable) {
      return "";
    }
  }
}
