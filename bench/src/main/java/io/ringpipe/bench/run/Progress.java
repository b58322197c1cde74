package io.ringpipe.bench.run;

import java.util.Locale;
import java.util.concurrent.TimeUnit;

/** Shows on stderr how far a run is: a line per scenario, and on a terminal each step as well. */
final class Progress {
  private final long start = System.nanoTime();
  private final boolean terminal = Boolean.getBoolean("bench.terminal");
  private final int total;
  private int begun;

  Progress(int total) {
    this.total = total;
  }

  void begin(String title) {
    long seconds = seconds();
    System.err.printf(
        Locale.ROOT, "[%d/%d, %d:%02d] %s%n", ++begun, total, seconds / 60, seconds % 60, title);
  }

  void step(String what) {
    if (terminal) {
      System.err.print("\r\033[K" + what);
    }
  }

  long seconds() {
    return TimeUnit.NANOSECONDS.toSeconds(System.nanoTime() - start);
  }
}
