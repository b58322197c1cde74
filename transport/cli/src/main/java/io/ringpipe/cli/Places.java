package io.ringpipe.cli;

import io.ringpipe.inspect.Status;
import io.ringpipe.internal.file.FolderObject;
import io.ringpipe.internal.file.Settings;
import io.ringpipe.journal.Journal;
import java.nio.file.Path;
import java.util.Optional;

/** Tells names from paths. Only a journal may be given by its path, since it may be on a disk. */
final class Places {
  static final String JOURNAL_HELP = "The journal's name, or its path if that has a slash.";

  private Places() {}

  static boolean isPath(String argument) {
    return argument.contains("/");
  }

  static boolean leadsToJournal(String argument) {
    return isPath(argument) && FolderObject.isAt(Path.of(argument));
  }

  /** Takes an argument that stands for a journal, which need not exist. */
  static Journal journal(String argument) {
    return isPath(argument) ? Journal.at(path(argument)) : Journal.named(argument);
  }

  /** Like {@link #journal}. */
  static Settings ofJournal(String argument) {
    return isPath(argument) ? Settings.at(path(argument)) : Settings.named(argument);
  }

  /** Takes the name of any object, or the path of a journal that exists. */
  static Settings of(String argument) {
    try {
      return leadsToJournal(argument) ? ofJournal(argument) : Settings.named(argument);
    } catch (IllegalArgumentException e) {
      if (!isPath(argument)) {
        throw e;
      }
      throw new IllegalArgumentException(
          e.getMessage()
              + " A path must lead to a journal, which create --kind journal makes. For other kinds, set RINGPIPE_DIR.",
          e);
    }
  }

  /** Refuses what {@link #of} would. */
  static void check(String argument) {
    of(argument);
  }

  static Optional<Status> status(String argument) {
    return isPath(argument) ? Status.at(path(argument)) : Status.named(argument);
  }

  private static Path path(String argument) {
    Path path = Path.of(argument).toAbsolutePath();
    // Behind a symbolic link, only the kernel knows where ".." leads.
    return argument.contains("..") ? path : path.normalize();
  }
}
