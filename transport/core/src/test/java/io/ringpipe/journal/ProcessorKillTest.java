package io.ringpipe.journal;

import static io.ringpipe.testing.Entries.append;
import static io.ringpipe.testing.Entries.message;
import static io.ringpipe.testing.Strategy.expected;
import static io.ringpipe.testing.Strategy.inputsIn;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.ringpipe.testing.Child;
import io.ringpipe.testing.Sandbox;
import io.ringpipe.testing.Strategy;
import java.nio.file.Path;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.extension.RegisterExtension;

/** A processor in a JVM of its own is killed and paused, beside another appender of its output. */
class ProcessorKillTest {
  private static final int BURST = 400;

  @RegisterExtension final Sandbox sandbox = new Sandbox();

  /** Takes the input, the output and a seed, and says "ok" at its first input. */
  public static void main(String[] args) throws InterruptedException {
    Strategy strategy = new Strategy(Long.parseLong(args[2]));
    Journal input = Journal.at(Path.of(args[0]));
    try (Processor processor = Journal.at(Path.of(args[1])).processor("strategy", input)) {
      processor.receive(strategy, 1);
      System.out.println("ok");
      while (true) {
        processor.receive(strategy, 100);
      }
    }
  }

  @Test
  @Timeout(180)
  void eachInputsOutputsAppearOnce() throws Exception {
    killAndPause(6);
  }

  @Test
  @Tag("long")
  void theSameOverAThousandKills() throws Exception {
    killAndPause(1000);
  }

  private void killAndPause(int kills) throws Exception {
    Random random = new Random(26);
    Journal ticks = Journal.at(sandbox.channel("ticks")).capacity(1 << 20).retain(16 << 20);
    Journal orders = Journal.at(sandbox.channel("orders")).capacity(1 << 20).retain(16 << 20);
    Appender feed = sandbox.keep(ticks.appender());
    Appender other = sandbox.keep(orders.appender());
    JournalReader gateway = sandbox.keep(orders.reader("gateway"));
    long sent = 0;
    long checked = 0;
    int killsAtWork = 0;
    for (int round = 0; round < kills; round++) {
      // A backlog that a new JVM takes tens of milliseconds over, so that the kill meets it at
      // work.
      while (sent < checked + 20 * BURST) {
        feed.send(message(++sent));
      }
      Child child =
          sandbox.start(ProcessorKillTest.class, "" + ticks.path(), "" + orders.path(), "" + round);
      child.readLine();
      append(other, 1, random.nextInt(BURST));
      if (random.nextBoolean()) {
        child.stop();
        append(other, 1, random.nextInt(BURST));
        child.resume();
      }
      child.kill();
      checked = check(gateway, checked);
      killsAtWork += checked < sent - 1 ? 1 : 0;
    }
    try (Processor last = orders.processor("strategy", ticks)) {
      new Strategy(kills).drain(last);
    }
    assertEquals(sent % 5 == 0 ? sent - 1 : sent, check(gateway, checked));
    assertTrue(killsAtWork > 0, "No kill met the processor at work");
  }

  /** Checks that the outputs go on from an input with none missing or doubled. Returns the last. */
  private static long check(JournalReader gateway, long checked) {
    List<Long> inputs = inputsIn(gateway);
    long last = inputs.isEmpty() ? checked : inputs.get(inputs.size() - 1);
    assertEquals(expected(checked + 1, last), inputs);
    return last;
  }
}
