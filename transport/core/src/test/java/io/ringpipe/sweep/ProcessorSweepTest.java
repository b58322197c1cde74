package io.ringpipe.sweep;

import static io.ringpipe.testing.Entries.append;
import static io.ringpipe.testing.Entries.message;
import static io.ringpipe.testing.Strategy.expected;
import static io.ringpipe.testing.Strategy.inputsIn;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.ringpipe.bridge.Bridge;
import io.ringpipe.internal.journal.replica.HistoryPoint;
import io.ringpipe.internal.journal.replica.ReplicaEnd;
import io.ringpipe.internal.journal.replica.Replicable;
import io.ringpipe.internal.journal.replica.SourceEnd;
import io.ringpipe.journal.Appender;
import io.ringpipe.journal.Journal;
import io.ringpipe.journal.JournalReader;
import io.ringpipe.journal.Processor;
import io.ringpipe.sweep.Sweep.Scene;
import io.ringpipe.testing.Entries;
import io.ringpipe.testing.Sandbox;
import io.ringpipe.testing.Strategy;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.agrona.concurrent.UnsafeBuffer;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Kills and pauses a processor, a batch's appender and a replica at each access. */
class ProcessorSweepTest {
  private static final long TWO_FILES = 2 * 4096;

  @RegisterExtension final Sandbox sandbox = new Sandbox();
  private final Strategy strategy = new Strategy(26);

  private Path path() {
    return sandbox.channel("swept");
  }

  private static Journal journal(Stage stage, String name) {
    return stage.staged(Entries.small(stage.path.resolve(name)).seats(6));
  }

  /** Sends what there is room for of enough to make retention remove every earlier file. */
  private static void flood(Stage stage, Appender appender) {
    for (int i = 0; i < 9; i++) {
      stage.makePatrolsDue();
      appender.trySend(new byte[1024]);
    }
  }

  @ParameterizedTest(name = "retention removes its last note: {0}")
  @ValueSource(booleans = {false, true})
  void aProcessor(boolean floods) {
    Sweep.run(
        path(),
        Sweep.Fate.DIES,
        Access::isCrashPoint,
        stage -> {
          Journal ticks = journal(stage, "ticks");
          Journal orders = journal(stage, "orders").retain(TWO_FILES);
          append(ticks, 1, 8);
          Appender other = stage.keep(orders.appender());
          JournalReader gateway = stage.keep(orders.reader());
          Processor victim = stage.keep(orders.processor("strategy", ticks));
          victim.poll(strategy, 3);
          return new Scene(
              () -> victim.poll(strategy, 3),
              () -> Actor.posthumously(victim),
              () -> {},
              () -> {
                List<Long> seen = inputsIn(gateway);
                if (floods) {
                  flood(stage, other);
                  inputsIn(gateway);
                }
                strategy.drain(stage.keep(orders.processor("strategy", ticks)));
                seen.addAll(inputsIn(gateway));
                assertEquals(expected(1, 8), seen);
              });
        });
  }

  @Test
  void aProcessorsFirstStart() {
    Sweep.run(
        path(),
        Sweep.Fate.DIES,
        Access::isCrashPoint,
        stage -> {
          Journal ticks = journal(stage, "ticks");
          Journal orders = journal(stage, "orders");
          append(ticks, 1, 3);
          orders.create();
          return new Scene(
              () -> orders.processor("strategy", ticks).close(),
              () -> {},
              () -> {},
              () -> {
                strategy.drain(stage.keep(orders.processor("strategy", ticks)));
                assertEquals(expected(1, 3), inputsIn(orders));
              });
        });
  }

  @Test
  void aBatch() {
    UnsafeBuffer input = new UnsafeBuffer(message(1));
    Sweep.everyFate(
        path(),
        stage -> {
          Journal orders = journal(stage, "orders");
          Appender other = stage.keep(orders.appender());
          Appender victim = stage.keep(orders.appender());
          JournalReader live = stage.keep(orders.reader());
          List<Long> seen = new ArrayList<>();
          boolean[] returned = {false};
          return new Scene(
              () -> {
                victim.sendBatch(out -> new Strategy(3).onMessage(input, 0, 8, out));
                returned[0] = true;
              },
              () -> Actor.posthumously(victim),
              () -> {
                flood(stage, other);
                seen.addAll(inputsIn(live));
              },
              () -> {
                flood(stage, other);
                seen.addAll(inputsIn(live));
                assertTrue(seen.equals(List.of(1L)) || (seen.isEmpty() && !returned[0]), "" + seen);
                assertEquals(seen, inputsIn(orders));
                orders.verify();
              });
        });
  }

  /** It starts at another number than 1, gets a position from removed files, and then batches. */
  @Test
  void aReplicaFromItsFirstStart() throws Exception {
    Journal ticks = Entries.small(sandbox.channel("ticks"));
    Journal source = Entries.small(sandbox.channel("source")).retain(TWO_FILES);
    append(ticks, 1, 4);
    try (Processor processor = source.processor("strategy", ticks);
        Appender other = source.appender()) {
      processor.poll(strategy, 2);
      for (int i = 0; i < 7; i++) {
        other.send(new byte[1024]);
      }
      strategy.drain(processor);
    }
    append(ticks, 5, 6);
    Sweep.run(
        path(),
        Sweep.Fate.DIES,
        Access::isCrashPoint,
        stage -> {
          Journal replica = journal(stage, "replica");
          JournalReader live = stage.keep(replica.reader());
          return new Scene(
              () -> replicate(source, replica),
              () -> {},
              () -> {},
              () -> {
                List<Long> seen = inputsIn(live);
                replicate(source, replica);
                assertEquals(source.verify(), replica.verify());
                assertEquals(source.lastSequence(), replica.lastSequence());
                assertTrue(Bridge.promote(replica));
                try (Processor successor = replica.processor("strategy", ticks)) {
                  strategy.drain(successor);
                }
                seen.addAll(inputsIn(live));
                assertEquals(expected(3, 6), seen);
              });
        });
  }

  private static void replicate(Journal source, Journal replica) {
    try (SourceEnd from = ((Replicable) source).openSource("replica");
        ReplicaEnd to = ((Replicable) replica).openReplica()) {
      HistoryPoint end = to.end();
      long first = from.pointBefore(end.hasHistory() ? end.next() : 1).next();
      assertTrue(from.tryStartAt(first));
      to.follow(from.origin(), first);
      from.poll(to);
    }
  }
}
