package io.ringpipe.examples.marketdata;

import io.ringpipe.board.BoardReader;
import io.ringpipe.broadcast.Subscriber;
import java.io.BufferedOutputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.io.UncheckedIOException;

/**
 * A subscriber's JVM. It writes a byte when it is ready, subscribes when it reads one, writes
 * another, and ends with its report. If its input ends first, the feed has died.
 */
final class StrategyMain {
  static final int SIGNAL = '.';

  private StrategyMain() {}

  /** Takes the name of the channels, its own name, and whether it is slow and lossy. */
  public static void main(String[] args) throws IOException, InterruptedException {
    Channels channels = new Channels(args[0]);
    String name = args[1];
    boolean slow = Boolean.parseBoolean(args[2]);
    DataOutputStream toFeed = new DataOutputStream(new BufferedOutputStream(System.out));
    try (BoardReader board = channels.board().label(name).reader()) {
      signal(toFeed);
      awaitFeed(channels);
      try (Subscriber subscriber = channels.broadcast().label(name).lossy(slow).subscriber()) {
        Strategy strategy = new Strategy(subscriber, board, slow);
        Thread watcher = new Thread(() -> awaitFeed(channels), "feed-watcher");
        watcher.setDaemon(true);
        watcher.start();
        signal(toFeed);
        strategy.run().writeTo(toFeed);
        toFeed.flush();
      }
    }
  }

  private static void signal(DataOutputStream toFeed) throws IOException {
    toFeed.write(SIGNAL);
    toFeed.flush();
  }

  /** Waits for the feed's signal. If the feed dies instead, clears up after it and exits. */
  private static void awaitFeed(Channels channels) {
    try {
      if (System.in.read() != SIGNAL) {
        channels.delete();
        Runtime.getRuntime().halt(1);
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
