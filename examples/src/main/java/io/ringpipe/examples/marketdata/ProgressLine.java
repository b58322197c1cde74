package io.ringpipe.examples.marketdata;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import java.io.IOException;
import java.io.PrintWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Locale;

/** Says what the run is doing. On a terminal, it also keeps one line of progress up to date. */
final class ProgressLine implements AutoCloseable {
  private static final long INTERVAL_NANOS = MILLISECONDS.toNanos(100);
  private static final String ERASE = "\r\033[K";

  private final PrintWriter err;
  private boolean terminal;
  private long shownAt = System.nanoTime() - INTERVAL_NANOS;

  ProgressLine(PrintWriter err, boolean terminal) {
    this.err = err;
    this.terminal = terminal;
  }

  /** The JDK can only tell whether input and output both are terminals, so Linux is asked first. */
  @SuppressWarnings("SystemConsoleNull")
  static boolean stderrIsTerminal() {
    try {
      return Files.readSymbolicLink(Path.of("/proc/self/fd/2"))
          .toString()
          .matches("/dev/(pts/|tty|console).*");
    } catch (IOException notLinux) {
      return System.console() != null;
    }
  }

  synchronized void update(long messages, double fraction) {
    if (terminal && System.nanoTime() - shownAt >= INTERVAL_NANOS) {
      shownAt = System.nanoTime();
      err.printf(Locale.ROOT, "%s%,d sent", ERASE, messages);
      err.print(fraction > 0 ? ", " + (int) (100 * fraction) + "%" : "");
      err.flush();
    }
  }

  synchronized void say(String line) {
    erase();
    err.println(line);
    err.flush();
  }

  /** Erases the line for good, also if another thread goes on updating it. */
  @Override
  public synchronized void close() {
    erase();
    terminal = false;
  }

  private void erase() {
    if (terminal) {
      err.print(ERASE);
      err.flush();
    }
  }
}
