package io.ringpipe.cli.option;

import io.ringpipe.RingpipeException;
import io.ringpipe.cli.format.Report;
import io.ringpipe.inspect.Status;
import io.ringpipe.internal.file.Folder;
import java.nio.file.Path;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;

/** The objects that a command watches: those that its arguments give, or else the whole folder. */
public final class Selection {
  public static final String HELP = "Only these, by name or path. They need not exist yet.";

  private final SortedMap<String, String> argumentsByName = new TreeMap<>();

  public Selection(List<String> arguments) {
    for (String argument : arguments) {
      Path path = Places.of(argument).path();
      String other = argumentsByName.put(String.valueOf(path.getFileName()), argument);
      if (other != null && !Places.of(other).path().equals(path)) {
        throw new IllegalArgumentException(
            "%s and %s have the same name, so a report could not tell them apart. Watch each with a command of its own."
                .formatted(Places.of(other).path(), path));
      }
    }
  }

  public Report report() {
    if (argumentsByName.isEmpty()) {
      return Report.ofFolder();
    }
    List<Status> objects = new ArrayList<>();
    SortedMap<String, String> unreadable = new TreeMap<>();
    argumentsByName.forEach(
        (name, argument) -> {
          try {
            Places.status(argument).ifPresent(objects::add);
          } catch (RingpipeException e) {
            unreadable.put(name, String.valueOf(e.getMessage()));
          }
        });
    return new Report(Instant.now(), Folder.current(), objects, unreadable, Map.of());
  }
}
