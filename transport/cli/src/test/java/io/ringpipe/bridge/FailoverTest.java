package io.ringpipe.bridge;

import io.ringpipe.journal.Appender;
import io.ringpipe.testing.Await;
import io.ringpipe.internal.journal.storage.Control;
import java.net.DatagramSocket;
import io.ringpipe.testing.Entries;
import java.io.IOException;
import java.net.InetSocketAddress;
import io.ringpipe.journal.Journal;
import io.ringpipe.internal.journal.recovery.JournalOpener;
import io.ringpipe.journal.Processor;
import io.ringpipe.internal.file.Settings;
import io.ringpipe.testing.Strategy;
import org.junit.jupiter.api.Test;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;
import static io.ringpipe.testing.Entries.append;
import static io.ringpipe.testing.Entries.drain;
import static io.ringpipe.testing.Entries.entry;
import static io.ringpipe.testing.Entries.message;
import static io.ringpipe.testing.Entries.poll;
import static io.ringpipe.testing.Entries.range;
import static io.ringpipe.testing.Entries.replay;
import static io.ringpipe.testing.Entries.sequences;
import static io.ringpipe.testing.Entries.values;
import io.ringpipe.testing.Entries.Entry;
import static io.ringpipe.testing.Strategy.expected;
import static io.ringpipe.testing.Strategy.inputsIn;

/** Chains of replicas, failovers, and sources that compete. */
class FailoverTest extends ReplicaFixture {
  private static final long FOUR_FILES = 4 * 4096;

  private InetSocketAddress anotherAddress() throws IOException {
    try (DatagramSocket socket = new DatagramSocket(new InetSocketAddress(loopbackHost(3), 0))) {
      return new InetSocketAddress(loopbackHost(3), socket.getLocalPort());
    }
  }

  @Test
  void aChainWorksIfItsSecondLinkConnectsFirst() throws Exception {
    Journal last = Entries.small(sandbox.channel("last"));
    InetSocketAddress atLast = anotherAddress();
    in(replica());
    sandbox.keep(Bridge.in(last, atLast).start(notice -> {}));
    Relay second = sandbox.keep(Bridge.out(replica(), atLast).start(notice -> {}));
    Await.until("the second link stands", () -> isReplica(last));
    Entries.append(source(), 1, 10);
    out(source());
    awaitConfirmed(replica(), 10);
    second.close();

    Entries.append(source(), 11, 20);
    sandbox.keep(Bridge.out(replica(), atLast).start(notice -> {}));
    awaitConfirmed(replica(), 20);
    assertSame(source(), last, 20);
  }

  private static boolean isReplica(Journal journal) {
    Control control = JournalOpener.requireView(Settings.at(journal.path()));
    try {
      return control.isReplica();
    } finally {
      control.segment.close();
    }
  }

  @Test
  void afterAFailoverNoOldReaderHoldsTheNewSourceBackAndAProcessorDoublesNothing() throws Exception {
    Journal ticks = Entries.small(sandbox.channel("ticks"));
    Journal first = source().retain(FOUR_FILES);
    Journal second = Entries.small(far).retain(FOUR_FILES);
    Strategy strategy = new Strategy(8);
    Entries.append(ticks, 1, 20);
    try (Processor processor = first.processor("strategy", ticks)) {
      strategy.drain(processor);
    }
    Relay in = in(second);
    replicateThrough(first, first.lastSequence());
    in.close();

    assertTrue(Bridge.promote(second));
    Entries.append(ticks, 21, 30);
    try (Processor processor = second.processor("strategy", ticks)) {
      strategy.drain(processor);
    }
    assertEquals(expected(1, 30), inputsIn(second));
    in(first);
    out(second);
    awaitNotice("is lossy until it is next opened");
    assertTakesMoreThanItRetains(second);
  }

  @Test
  void aReplicaThatWasSeededFromACopyIsNotHeldBackByTheSourcesReaders() throws Exception {
    Journal source = source().retain(FOUR_FILES);
    Entries.append(source, 1, 10);
    source.reader("risk").close();
    copy(near, far);
    source.dropReader("risk");
    in(Journal.at(far));
    out(source);
    assertTakesMoreThanItRetains(source);
  }

  private static void assertTakesMoreThanItRetains(Journal journal) throws InterruptedException {
    try (Appender appender = journal.appender()) {
      for (int i = 0; i < 100; i++) {
        assertTrue(appender.send(new byte[1000], Await.DEADLINE_SECONDS, SECONDS));
      }
    }
  }

  @Test
  void aSourceWhoseReplicaAnotherTakesOverStopsWithAnError() throws Exception {
    Entries.append(source(), 1, 10);
    copy(near, sandbox.channel("twin"));
    in(replica());
    Relay first = out(source());
    awaitConfirmed(source(), 10);
    out(Journal.at(sandbox.channel("twin")));
    String error = assertThrows(BridgeException.class, first::await).getMessage();
    assertTrue(error.contains("has taken over"), error);
  }
}
