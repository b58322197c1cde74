package io.ringpipe.journal;

import static io.ringpipe.testing.Entries.append;
import static io.ringpipe.testing.Entries.drain;
import static io.ringpipe.testing.Entries.range;
import static io.ringpipe.testing.Entries.replay;
import static io.ringpipe.testing.Entries.values;
import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertInstanceOf;
import static org.junit.jupiter.api.Assertions.assertNull;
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
import java.lang.management.ManagementFactory;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;
import org.agrona.concurrent.UnsafeBuffer;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** What the ends of every channel promise: waiting, closing, sharing, and leaving nothing. */
@Tag("contract")
class JournalEndsTest {
  private static final MessageHandler IGNORE = (buffer, offset, length) -> {};

  @RegisterExtension final Sandbox sandbox = new Sandbox();
  private Journal journal;

  @BeforeEach
  void describe() {
    journal = Entries.small(sandbox.channel("trades"));
  }

  @ParameterizedTest
  @EnumSource
  void eachWayOfWaitingTimesOutAndFollowsRolls(Waiting waiting) throws Exception {
    Journal tight = journal.retain(8192).waiting(waiting);
    JournalReader reader = sandbox.keep(tight.reader("risk"));
    assertNull(reader.receive(1, MILLISECONDS));
    Background<?> sending = send(sandbox.keep(tight.appender()), 1, 400);
    for (int value = 1; value <= 400; value++) {
      assertArrayEquals(Entries.message(value), reader.receive());
    }
    sending.result();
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
  void aBlockedEndIsFreedByAnInterruptOrAClose() {
    Journal tight = journal.retain(8192).waiting(Waiting.SLEEP);
    JournalReader reader = sandbox.keep(tight.reader("risk"));
    Background<byte[]> interrupted = Background.<byte[]>start(reader::receive).awaitAsleep();
    interrupted.thread().interrupt();
    assertInstanceOf(InterruptedException.class, interrupted.failure());
    Background<byte[]> receiving = Background.<byte[]>start(reader::receive).awaitAsleep();
    reader.close();
    assertInstanceOf(EndClosedException.class, receiving.failure());

    Appender appender = sandbox.keep(tight.appender());
    Background<?> sending = send(appender, 1, Long.MAX_VALUE).awaitAsleep();
    appender.close();
    assertInstanceOf(EndClosedException.class, sending.failure());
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
  void threadsShareASenderAcrossRolls() throws Exception {
    Sender shared = sandbox.keep(journal.sharedSender());
    List<Background<?>> threads =
        List.of(send(shared, 0, 999), send(shared, 1000, 1999), send(shared, 2000, 2999));
    for (Background<?> thread : threads) {
      thread.result();
    }
    List<Long> values = new ArrayList<>(values(replay(journal)));
    // The sort is stable, so each thread's own order is checked too.
    values.sort((one, other) -> Long.compare(one / 1000, other / 1000));
    assertEquals(range(0, 2999), values);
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

  @Test
  void sendingAndPollingAllocateNothingWithinAFile() throws Exception {
    Journal large = Journal.at(journal.path());
    Appender appender = sandbox.keep(large.appender());
    JournalReader reader = sandbox.keep(large.reader("risk"));
    UnsafeBuffer message = new UnsafeBuffer(new byte[32]);
    com.sun.management.ThreadMXBean threads =
        (com.sun.management.ThreadMXBean) ManagementFactory.getThreadMXBean();
    long least = Long.MAX_VALUE;
    // The first rounds load classes and link call sites. Each crosses several blocks.
    for (int round = 0; round < 20 && least > 0; round++) {
      long before = threads.getCurrentThreadAllocatedBytes();
      for (int i = 0; i < 2_000; i++) {
        appender.send(message, 0, 32);
        appender.tryClaim(32).commit();
        reader.receive(IGNORE, 1);
        reader.poll(IGNORE, 5);
      }
      least = Math.min(least, threads.getCurrentThreadAllocatedBytes() - before);
    }
    assertEquals(0, least);
  }
}
