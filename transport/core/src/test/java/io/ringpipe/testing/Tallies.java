package io.ringpipe.testing;

import io.ringpipe.internal.file.EventCounter;
import io.ringpipe.internal.file.Settings;
import io.ringpipe.internal.seat.Opener;
import io.ringpipe.internal.seat.Segment;
import java.nio.file.Path;

/** Reads a file's counters from outside. */
public final class Tallies {
  private Tallies() {}

  public static long of(Path path, EventCounter tally) {
    try (Segment view = Opener.view(Settings.at(path))) {
      return tally.get(view.memory());
    }
  }
}
