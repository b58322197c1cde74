package io.ringpipe.examples.marketdata;

import io.ringpipe.broadcast.Publisher;
import io.ringpipe.journal.Journal;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Owns the files and processes of a run, and removes them at its end or on Ctrl-C. */
final class Stage implements AutoCloseable {
  /** Up to eight JVMs start at once, maybe on two cores, and run for seconds. */
  private static final List<String> QUICK_COMPILER = List.of("-XX:TieredStopAtLevel=1");

  private final Channels channels = new Channels("market-data-" + ProcessHandle.current().pid());
  private final List<SubscriberProcess> processes = new ArrayList<>();
  private boolean closed;

  Stage() {
    Runtime.getRuntime().addShutdownHook(new Thread(this::close, "clear-up"));
  }

  synchronized Feed openFeed(@Nullable Journal journal) throws IOException {
    requireOpen();
    // A run with the same process id may have lost all its processes at once.
    channels.delete();
    return new Feed(channels, journal);
  }

  synchronized Publisher openBurstPublisher() throws IOException {
    requireOpen();
    return channels.bursts().label("feed").publisher();
  }

  SubscriberProcess start(String name, boolean slow) throws IOException {
    return launch(name, QUICK_COMPILER, StrategyMain.class, channels.name(), name, "" + slow);
  }

  Path temporaryJournal() {
    return channels.temporaryJournal();
  }

  SubscriberProcess startBookkeeper(Journal journal) throws IOException {
    return launch(
        Bookkeeper.NAME,
        QUICK_COMPILER,
        Bookkeeper.class,
        channels.name(),
        journal.path().toString());
  }

  SubscriberProcess startBurstSubscriber() throws IOException {
    return launch(BurstSubscriber.NAME, List.of(), BurstSubscriber.class, channels.name());
  }

  private synchronized SubscriberProcess launch(
      String name, List<String> flags, Class<?> main, String... args) throws IOException {
    requireOpen();
    SubscriberProcess process = new SubscriberProcess(name, flags, main, args);
    processes.add(process);
    return process;
  }

  private void requireOpen() throws IOException {
    if (closed) {
      throw new IOException("The run was interrupted.");
    }
  }

  synchronized boolean isClosed() {
    return closed;
  }

  @Override
  public synchronized void close() {
    closed = true;
    // The processes go first, since one that is still opening would create the files again.
    processes.forEach(SubscriberProcess::kill);
    try {
      channels.delete();
    } catch (IOException e) {
      System.err.println("Could not remove " + e.getMessage());
    }
  }
}
