package io.ringpipe.cli.option;

import io.ringpipe.Description;
import io.ringpipe.inspect.Status;
import io.ringpipe.internal.file.Kind;
import io.ringpipe.internal.file.Settings;
import io.ringpipe.internal.registry.Kinds;
import io.ringpipe.journal.Journal;
import io.ringpipe.service.Service;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Optional;

/** Finds the object that an argument stands for: a path if it has a slash, and else a name. */
public final class Places {
  public static final String JOURNAL_HELP = "The journal's name, or its path if that has a slash.";

  private Places() {}

  static boolean isPath(String argument) {
    return argument.contains("/");
  }

  public static Description<?> describe(Kind kind, String argument) {
    return isPath(argument) ? Kinds.at(kind, path(argument)) : Kinds.named(kind, argument);
  }

  public static Service service(String argument) {
    return (Service) describe(Kind.SERVICE, argument);
  }

  public static Journal journal(String argument) {
    return (Journal) describe(Kind.JOURNAL, argument);
  }

  /** Like {@link #journal}, for one that must exist, though it may be too damaged to open. */
  public static Journal existingJournal(String argument) throws IOException {
    Journal journal = journal(argument);
    if (!Files.exists(journal.path())) {
      throw new IOException(absence(argument));
    }
    return journal;
  }

  public static Settings of(String argument) {
    return isPath(argument) ? Settings.at(path(argument)) : Settings.named(argument);
  }

  /** Refuses what {@link #of} would. */
  public static void check(String argument) {
    of(argument);
  }

  public static Optional<Status> status(String argument) {
    return isPath(argument) ? Status.at(path(argument)) : Status.named(argument);
  }

  public static String absence(String argument) {
    return of(argument).path()
        + " does not exist."
        + (isPath(argument) ? "" : " See ringpipe ls, and check RINGPIPE_DIR.");
  }

  public static Path path(String argument) {
    Path path = Path.of(argument).toAbsolutePath();
    // Behind a symbolic link, only the kernel knows where ".." leads.
    return argument.contains("..") ? path : path.normalize();
  }
}
