package io.ringpipe.examples.desk;

import io.ringpipe.examples.ChildJvm;
import io.ringpipe.journal.Journal;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Comparator;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Owns the journals and the strategy's process, and removes them at the end or on Ctrl-C. */
final class Desk implements AutoCloseable {
  final Journal ticks;
  final Journal orders;

  private final Path folder;
  private final boolean temporary;
  private @Nullable Process strategy;
  private boolean closed;

  /** Keeps the journals in a folder, or if that is null, in a temporary one. */
  Desk(@Nullable Path kept) throws IOException {
    temporary = kept == null;
    folder = kept == null ? Files.createTempDirectory("ringpipe-desk-") : kept;
    ticks = Journal.at(folder.resolve("ticks"));
    orders = Journal.at(folder.resolve("orders"));
    if (Files.exists(ticks.path()) || Files.exists(orders.path())) {
      throw new IOException(folder + " has the journals of an earlier run. Give a new folder.");
    }
    Runtime.getRuntime().addShutdownHook(new Thread(this::close, "clear-up"));
  }

  synchronized Process startStrategy() throws IOException {
    if (closed) {
      throw new IOException("The run was interrupted.");
    }
    strategy =
        ChildJvm.start(
            List.of("-XX:TieredStopAtLevel=1"),
            Strategy.class,
            ticks.path().toString(),
            orders.path().toString());
    return strategy;
  }

  /** Sends SIGKILL, and waits until the process is gone. */
  synchronized void killStrategy() {
    if (strategy != null) {
      strategy.destroyForcibly().onExit().join();
    }
  }

  @Override
  public synchronized void close() {
    killStrategy();
    if (temporary && !closed) {
      try (Stream<Path> files = Files.walk(folder)) {
        for (Path file : files.sorted(Comparator.reverseOrder()).toList()) {
          Files.deleteIfExists(file);
        }
      } catch (IOException e) {
        System.err.println("Could not remove " + e.getMessage());
      }
    }
    closed = true;
  }
}
