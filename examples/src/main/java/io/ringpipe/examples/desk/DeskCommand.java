package io.ringpipe.examples.desk;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import io.ringpipe.journal.Appender;
import io.ringpipe.journal.JournalReader;
import java.io.IOException;
import java.nio.file.Path;
import java.util.concurrent.Callable;
import java.util.concurrent.ThreadLocalRandom;
import org.agrona.concurrent.UnsafeBuffer;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** Runs the feed and the gateway, and kills the strategy between them. */
@Command(
    name = "desk",
    description = "Kills a strategy again and again, and counts the orders lost or doubled.")
public final class DeskCommand implements Callable<Integer> {
  /** The feed stays this far ahead, so that a kill finds the strategy at work. */
  private static final int BACKLOG = 20_000;

  private static final int BATCH = 256;

  @Option(names = "--kills", paramLabel = "N", description = "How often to kill. Default: 10.")
  private int kills = 10;

  @Option(
      names = "--keep",
      paramLabel = "DIR",
      description = "Keep the journals ticks and orders in this folder.")
  private @Nullable Path kept;

  private final Gateway gateway = new Gateway();
  private final UnsafeBuffer tick = new UnsafeBuffer(new byte[Long.BYTES]);
  private long ticksSent;

  @Override
  public Integer call() throws IOException, InterruptedException {
    if (kills < 0) {
      System.err.println("desk: --kills is " + kills + ", and cannot be negative.");
      return CommandLine.ExitCode.USAGE;
    }
    try (Desk desk = new Desk(kept);
        Appender feed = desk.ticks.label("feed").appender();
        JournalReader orders = desk.orders.label("gateway").reader()) {
      for (int kill = 1; kill <= kills; kill++) {
        trade(desk.startStrategy(), feed, orders);
        desk.killStrategy();
        readWaiting(orders);
        System.out.printf(
            "kill %d: %d of %d ticks answered%n", kill, gateway.ticksAnswered(), ticksSent);
      }
      Process last = desk.startStrategy();
      topUp(feed);
      while (desk.ticks.readers().stream().noneMatch(strategy -> strategy.lag() == 0)) {
        readSome(last, orders);
      }
      readWaiting(orders);
    }
    gateway.passTicksBefore(ticksSent + 1);
    System.out.printf(
        "%d kills, %d ticks, %d orders: %d lost, %d doubled%n",
        kills, ticksSent, gateway.orders(), gateway.lost(), gateway.doubled());
    return gateway.lost() + gateway.doubled() == 0
        ? CommandLine.ExitCode.OK
        : CommandLine.ExitCode.SOFTWARE;
  }

  /** Goes on until the strategy has answered a random number of ticks. */
  private void trade(Process strategy, Appender feed, JournalReader orders)
      throws IOException, InterruptedException {
    long target = gateway.ticksAnswered() + ThreadLocalRandom.current().nextInt(1, BACKLOG);
    while (gateway.ticksAnswered() < target) {
      topUp(feed);
      readSome(strategy, orders);
    }
  }

  private void topUp(Appender feed) throws InterruptedException {
    while (ticksSent - gateway.ticksAnswered() < BACKLOG) {
      tick.putLong(0, ++ticksSent);
      feed.send(tick, 0, Long.BYTES);
    }
  }

  private void readSome(Process strategy, JournalReader orders)
      throws IOException, InterruptedException {
    if (orders.receive(gateway, BATCH, 100, MILLISECONDS) == 0 && !strategy.isAlive()) {
      throw new IOException("The strategy ended early, with status " + strategy.exitValue() + ".");
    }
  }

  /** The wait is long enough to get past a claim that a dead strategy has left open. */
  private void readWaiting(JournalReader orders) throws InterruptedException {
    while (orders.receive(gateway, BATCH, 50, MILLISECONDS) > 0) {
      // The gateway counts them.
    }
  }
}
