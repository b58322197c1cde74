package io.ringpipe.examples.marketdata;

import io.ringpipe.RingpipeException;
import io.ringpipe.journal.Journal;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.Spec;

/** Runs the market-data demo, with this JVM as the feed. */
@Command(
    name = "market-data",
    sortOptions = false,
    description =
        "Fans a Nasdaq ITCH 5.0 feed out to subscribers in other JVMs, then times bursts.")
public final class MarketDataCommand implements Callable<Integer> {
  private static final long GENERATED_RATE = 100_000;
  private static final int INTERRUPTED = 130;

  @Spec
  @SuppressWarnings("NullAway.Init")
  private CommandSpec spec;

  @Option(
      names = "--file",
      paramLabel = "F",
      description = "Replays this ITCH 5.0 file, plain or gzip, in place of generated messages.")
  private @Nullable Path file;

  @Option(
      names = "--messages",
      paramLabel = "N",
      description = "How many messages to generate (default: ${DEFAULT-VALUE}).")
  private long messages = 400_000;

  @Option(
      names = "--seed",
      paramLabel = "N",
      description = "The generator's seed (default: ${DEFAULT-VALUE}).")
  private long seed = 1;

  @Option(
      names = "--rate",
      paramLabel = "N",
      description =
          "Messages per second, or 0 for flat out (default: " + GENERATED_RATE + ", 0 for a file).")
  private @Nullable Long rate;

  @Option(names = "--kill", description = "Kills a lossless subscriber mid-run, and replaces it.")
  private boolean kill;

  @Option(
      names = "--journal",
      paramLabel = "DIR",
      description = "Records the feed in this new folder, and keeps it (default: a temporary one).")
  private @Nullable Path journalFolder;

  @Option(
      names = "--no-journal",
      description = "Records nothing, so there is no restart and no replay.")
  private boolean noJournal;

  @Option(
      names = "--top",
      paramLabel = "N",
      description = "How many of the busiest symbols to print (default: ${DEFAULT-VALUE}).")
  private int top = 10;

  @Option(
      names = "--bursts",
      paramLabel = "N",
      description =
          "How many bursts to time at the end, or 0 for none (default: ${DEFAULT-VALUE}).")
  private int bursts = 30_000;

  /** Creates the command, for picocli to fill in. */
  public MarketDataCommand() {}

  @Override
  public Integer call() throws IOException, InterruptedException {
    long perSecond = rate != null ? rate : file == null ? GENERATED_RATE : 0;
    require(perSecond >= 0, "--rate must be 0 or more.");
    require(messages > 0, "--messages must be 1 or more.");
    require(top >= 0, "--top must be 0 or more.");
    require(bursts >= 0, "--bursts must be 0 or more.");
    require(
        file == null || !(isGiven("--messages") || isGiven("--seed")),
        "--messages and --seed are for generated messages, and do not go with --file.");
    require(journalFolder == null || !noJournal, "--journal does not go with --no-journal.");
    require(
        journalFolder == null || !Files.exists(journalFolder),
        "--journal must name a folder that does not exist yet.");
    try (ItchSource source =
            file == null ? new ItchGenerator(seed, messages) : ItchReader.open(file);
        Stage stage = new Stage()) {
      try {
        Summary summary = run(source, stage, perSecond);
        summary.print(spec.commandLine().getOut(), top);
        if (!summary.dissenters().isEmpty()) {
          return ExitCode.SOFTWARE;
        }
        if (bursts > 0) {
          Bursts.run(stage, bursts, spec.commandLine().getOut());
        }
        return ExitCode.OK;
      } catch (IOException | RingpipeException e) {
        // Ctrl-C takes the files and subscribers away from under the feed, which is no failure.
        if (stage.isClosed()) {
          return INTERRUPTED;
        }
        throw e;
      }
    }
  }

  private Summary run(ItchSource source, Stage stage, long perSecond)
      throws IOException, InterruptedException {
    byte[] message = new byte[Itch.MAX_LENGTH];
    // First, so that a foreign file is refused before any JVM starts.
    int length = source.next(message);
    Journal journal =
        noJournal
            ? null
            : Journal.at(journalFolder != null ? journalFolder : stage.temporaryJournal());
    try (Feed feed = stage.openFeed(journal);
        ProgressLine progressLine =
            new ProgressLine(spec.commandLine().getErr(), ProgressLine.stderrIsTerminal())) {
      // After Ctrl-C, the shell's prompt starts on an empty line.
      Runtime.getRuntime().addShutdownHook(new Thread(progressLine::close));
      Script script = new Script(stage, kill, journal, progressLine);
      script.playUpTo(0, 0);
      long start = System.nanoTime();
      for (; length > 0; length = source.next(message)) {
        if (perSecond > 0) {
          parkUntil(start + (long) (feed.sent() * 1e9 / perSecond));
        }
        feed.publish(message, length);
        script.playUpTo(source.progress(), feed.sent());
        progressLine.update(feed.sent(), source.progress());
      }
      script.playUpTo(1, feed.sent());
      feed.end();
      Map<String, Report> reports = script.awaitReports();
      if (journal != null) {
        reports.put("replay", Bookkeeper.replay(journal));
      }
      return new Summary(feed.sent(), feed.crc(), feed.tickers(), reports);
    }
  }

  private static void parkUntil(long due) {
    for (long left = due - System.nanoTime(); left > 0; left = due - System.nanoTime()) {
      LockSupport.parkNanos(left);
    }
  }

  private boolean isGiven(String option) {
    return spec.commandLine().getParseResult().hasMatchedOption(option);
  }

  private void require(boolean condition, String otherwise) {
    if (!condition) {
      throw new ParameterException(spec.commandLine(), otherwise);
    }
  }
}
