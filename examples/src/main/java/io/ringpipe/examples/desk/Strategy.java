package io.ringpipe.examples.desk;

import io.ringpipe.journal.Batch;
import io.ringpipe.journal.Journal;
import io.ringpipe.journal.Processor;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Path;
import java.util.SplittableRandom;
import org.agrona.DirectBuffer;
import org.agrona.concurrent.UnsafeBuffer;

/**
 * The strategy's JVM. It answers each tick with one to three orders, at random, so a successor
 * would not repeat its choices. It has no code for recovery.
 */
final class Strategy implements Processor.Handler {
  private static final int MOST_LEGS = 3;

  private final SplittableRandom random = new SplittableRandom();
  private final UnsafeBuffer order = new UnsafeBuffer(new byte[Order.LENGTH]);

  /** Takes the folders of the ticks and of the orders. */
  public static void main(String[] args) throws InterruptedException {
    exitWithTheDesk();
    Journal ticks = Journal.at(Path.of(args[0]));
    Journal orders = Journal.at(Path.of(args[1])).label("strategy");
    Strategy handler = new Strategy();
    try (Processor strategy = orders.processor("strategy", ticks)) {
      while (true) {
        strategy.receive(handler, 100);
      }
    }
  }

  @Override
  public void onMessage(DirectBuffer buffer, int offset, int length, Batch out) {
    int legs = 1 + random.nextInt(MOST_LEGS);
    for (int leg = 0; leg < legs; leg++) {
      Order.encode(order, buffer.getLong(offset), leg, legs);
      out.send(order, 0, Order.LENGTH);
    }
  }

  /** Standard input ends when the desk does, even if that is killed. */
  private static void exitWithTheDesk() {
    Thread watcher =
        new Thread(
            () -> {
              try {
                System.in.transferTo(OutputStream.nullOutputStream());
              } catch (IOException gone) {
                // That is an end too.
              }
              System.exit(0);
            });
    watcher.setDaemon(true);
    watcher.start();
  }
}
