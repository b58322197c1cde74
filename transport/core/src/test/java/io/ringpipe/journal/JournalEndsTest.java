package io.ringpipe.journal;

import static io.ringpipe.testing.Entries.append;
import static io.ringpipe.testing.Entries.drain;
import static io.ringpipe.testing.Entries.range;
import static io.ringpipe.testing.Entries.replay;
import static io.ringpipe.testing.Entries.values;
import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.ringpipe.Claim;
import io.ringpipe.End;
import io.ringpipe.EndClosedException;
import io.ringpipe.MessageHandler;
import io.ringpipe.Sender;
import io.ringpipe.Waiting;
import io.ringpipe.internal.os.Os;
import io.ringpipe.pipe.Pipe;
import io.ringpipe.select.WaitSet;
import io.ringpipe.testing.Await;
import io.ringpipe.testing.Background;
import io.ringpipe.testing.Entries;
import io.ringpipe.testing.Sandbox;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** Waiting and closing while a journal rolls to new files. The contract suite has the rest. */
@Tag("contract")
class JournalEndsTest {
  private static final MessageHandler IGNORE = (buffer, offset, length) -> {};

  @RegisterExtension final Sandbox sandbox = new Sandbox();
  private Journal journal;

  @BeforeEach
  void describe() {
    journal = Entries.small(sandbox.channel("trades"));
  }

  private static Background<?> send(Sender sender, long first, long last) {
    return Background.start(
        () -> {
          for (long value = first; value <= last; value++) {
            sender.send(Entries.message(value));
          }
          return null;
        });
  }

  @Test
  void aWaitSetServesAJournalBesideAPipe() throws Exception {
    Pipe pipe = Pipe.at(sandbox.channel("orders"));
    List<Long> values = new ArrayList<>();
    MessageHandler collect = (buffer, offset, length) -> values.add(buffer.getLong(offset));
    WaitSet set = sandbox.keep(WaitSet.create(Waiting.SLEEP));
    set.add(sandbox.keep(journal.reader("risk")), collect);
    set.add(sandbox.keep(pipe.receiver()), collect);
    List<Sender> senders = List.of(sandbox.keep(journal.appender()), sandbox.keep(pipe.sender()));
    for (int value = 1; value <= 120; value++) {
      Background<Integer> waiting = Background.start(() -> receivePastRolls(set)).awaitAsleep();
      append(senders.get(value % 2), value, value);
      assertEquals(1, waiting.result());
    }
    assertEquals(range(1, 120), values);
  }

  private static int receivePastRolls(WaitSet set) throws InterruptedException {
    int count = set.receive(10);
    // The reader may see a roll before the message that caused it.
    return count == 0 ? set.receive(10) : count;
  }

  @Test
  void aRollEndsAWaitSetsWaitOnceAndWithNoMessage() throws Exception {
    JournalReader reader = sandbox.keep(journal.reader("risk"));
    Appender appender = sandbox.keep(journal.appender());
    WaitSet set = sandbox.keep(WaitSet.create(Waiting.SLEEP));
    set.add(reader, IGNORE);
    int rolls = 0;
    for (int i = 0; i < 120; i++) {
      Claim claim = appender.claim(100);
      if (reader.await(0, MILLISECONDS)) {
        rolls++;
        assertEquals(0, set.receive(10));
        assertFalse(reader.await(0, MILLISECONDS));
      }
      claim.commit();
      assertEquals(1, set.receive(10));
    }
    assertTrue(rolls > 0);
  }

  @Test
  void closesThatRaceWithSendsPollsAndRollsTearNothingAndLeaveNothing() throws Exception {
    Journal bounded = journal.retain(1 << 16);
    for (int round = 0; round < 100; round++) {
      Appender appender = bounded.appender();
      JournalReader reader = bounded.startAtLatest().reader();
      AtomicInteger received = new AtomicInteger();
      Background<?> sending = send(appender, 1, Long.MAX_VALUE);
      Background<?> polling =
          Background.start(
              () -> {
                while (true) {
                  received.addAndGet(Entries.poll(reader, 10).size());
                }
              });
      Await.until("it receives", () -> received.get() > 0 || polling.isDone());
      List.<End>of(reader, appender).forEach(End::close);
      assertClosed(polling.failure());
      assertClosed(sending.failure());
    }
    assertEquals(replay(bounded).size(), bounded.verify());
    assertEquals(0, descriptors());
    assertEquals(0, mappings());
  }

  private static void assertClosed(Throwable failure) {
    if (!(failure instanceof EndClosedException)) {
      throw new AssertionError(failure);
    }
  }

  @Test
  void descriptorsAndMappingsStayFlatOverManyRolls() throws Exception {
    assertFlat(300);
  }

  @Test
  @Tag("long")
  void descriptorsAndMappingsStayFlatOverVeryManyRolls() throws Exception {
    assertFlat(5_000);
  }

  private void assertFlat(int rounds) throws IOException {
    Journal bounded = journal.retain(1 << 15);
    try (Appender one = bounded.appender();
        Appender other = bounded.appender();
        JournalReader named = bounded.reader("risk");
        JournalReader overtaken = bounded.reader()) {
      for (int round = 0; round < rounds; round++) {
        append(round % 3 == 0 ? one : other, 1, 50);
        assertEquals(50, drain(named).size());
        if (round % 20 == 0) {
          assertFalse(drain(overtaken).isEmpty());
          // Each end holds the control file and a data file, and an appender's indexer another.
          long descriptors = descriptors();
          assertTrue(descriptors > 0 && descriptors <= 12, descriptors + " descriptors");
          assertTrue(mappings() <= 12, mappings() + " mappings");
        }
      }
    }
    assertEquals(0, descriptors());
    assertEquals(0, mappings());
  }

  private long descriptors() throws IOException {
    long count = 0;
    for (File descriptor : new File("/proc/self/fd").listFiles()) {
      try {
        count += Files.readSymbolicLink(descriptor.toPath()).startsWith(journal.path()) ? 1 : 0;
      } catch (IOException closedMeanwhile) {
        // Such as the one that listed the folder.
      }
    }
    return count;
  }

  /** The portable back end leaves unmapping to the collector, so its mappings are not counted. */
  private long mappings() throws IOException {
    try (Stream<String> lines = Files.lines(Path.of("/proc/self/maps"))) {
      return Os.PORTABLE ? 0 : lines.filter(line -> line.contains(journal.path() + "/")).count();
    }
  }
}
