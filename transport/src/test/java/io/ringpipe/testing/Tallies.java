package io.ringpipe.testing;

import io.ringpipe.segment.Opener;
import io.ringpipe.segment.Segment;
import io.ringpipe.segment.Settings;
import io.ringpipe.segment.Tally;
import java.nio.file.Path;

/** Reads a file's counters from outside. */
public final class Tallies {
  private Tallies() {}

  public static long of(Path path, Tally tally) {
    try (Segment view = Opener.view(Settings.at(path))) {
      return tally.get(view.memory());
    }
  }
}
