package io.ringpipe.examples.marketdata;

import io.ringpipe.board.BoardReader;
import io.ringpipe.broadcast.Subscriber;
import java.io.PrintWriter;
import java.util.Comparator;
import java.util.Locale;
import java.util.concurrent.Callable;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

/** Runs one of the demo's subscribers on a feed from another program, such as the C++ one. */
@Command(
    name = "subscribe",
    description = "Subscribes to an ITCH feed that another program publishes, until it ends.")
public final class SubscribeCommand implements Callable<Integer> {
  private static final int BUSIEST = 10;

  @Spec
  @SuppressWarnings("NullAway.Init")
  private CommandSpec spec;

  @Parameters(paramLabel = "NAME", description = "The feed's broadcast.")
  private String name = "";

  @Option(names = "--slow", description = "Is slow and lossy, and recovers from the board.")
  private boolean slow;

  /** Creates the command, for picocli to fill in. */
  public SubscribeCommand() {}

  /** Runs the command by itself. */
  public static void main(String[] args) {
    System.exit(new CommandLine(new SubscribeCommand()).execute(args));
  }

  @Override
  public Integer call() throws InterruptedException {
    Channels channels = new Channels(name);
    String label = slow ? "slow-lossy" : "lossless";
    try (BoardReader board = channels.board().label(label).reader();
        Subscriber subscriber =
            channels.broadcast().label(label).lossy(slow).failOnPeerLoss(true).subscriber()) {
      print(label, new Strategy(subscriber, board, slow).run(), spec.commandLine().getOut());
    }
    return ExitCode.OK;
  }

  private static void print(String label, Report report, PrintWriter out) {
    out.printf(
        Locale.ROOT,
        "%s received %d messages with CRC-32 %08x, and missed %d.%n",
        label,
        report.received(),
        report.crc(),
        report.lost() + report.beforeJoining());
    report.tickers().stream()
        .sorted(Comparator.comparingLong(Ticker::volume).reversed())
        .limit(BUSIEST)
        .forEach(
            ticker ->
                out.printf(
                    Locale.ROOT,
                    "  %-8s %,15d @ %.4f%n",
                    ticker.name(),
                    ticker.volume(),
                    (double) ticker.lastPrice() / Itch.PRICE_SCALE));
    out.flush();
  }
}
