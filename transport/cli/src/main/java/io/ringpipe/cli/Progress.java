package io.ringpipe.cli;

import java.io.IOException;
import java.io.PrintStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;

/** A line on stderr that counts messages, drawn only on a terminal and erased at the end. */
final class Progress implements AutoCloseable {
  private static final long INTERVAL_NANOS = 200_000_000;
  private static final String ERASE = "\r\033[K";

  private final @Nullable PrintStream terminal;
  private final String verb;
  private final long total;
  private final LongSupplier clock;
  private long drawnAt;
  private boolean drawn;

  /** Takes a total of 0 if that is unknown. */
  Progress(String verb, long total) {
    this(stderrIsTerminal() ? System.err : null, System::nanoTime, verb, total);
  }

  Progress(@Nullable PrintStream terminal, LongSupplier clock, String verb, long total) {
    this.terminal = terminal;
    this.clock = clock;
    this.verb = verb;
    this.total = total;
    drawnAt = clock.getAsLong();
  }

  /** The JDK's console tells only of stdin and stdout. */
  private static boolean stderrIsTerminal() {
    try {
      String device = Files.readSymbolicLink(Path.of("/proc/self/fd/2")).toString();
      return (device.startsWith("/dev/pts/") || device.startsWith("/dev/tty"))
          && !"dumb".equals(System.getenv("TERM"));
    } catch (IOException | UnsupportedOperationException unknown) {
      return false;
    }
  }

  void update(long done) {
    if (terminal == null || clock.getAsLong() - drawnAt < INTERVAL_NANOS) {
      return;
    }
    drawnAt = clock.getAsLong();
    drawn = true;
    String share = total == 0 ? "" : " (" + Math.min(100, done * 100 / total) + "%)";
    // The cursor goes back, so that a warning or the shell's prompt starts at the margin.
    terminal.print(ERASE + verb + " " + Terminal.messages(done) + share + "\r");
    terminal.flush();
  }

  @Override
  public void close() {
    if (terminal != null && drawn) {
      terminal.print(ERASE);
      terminal.flush();
    }
  }
}
