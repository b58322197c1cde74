package io.ringpipe.journal;

import static io.ringpipe.testing.Entries.append;
import static io.ringpipe.testing.Entries.drain;
import static io.ringpipe.testing.Entries.message;
import static io.ringpipe.testing.Entries.poll;
import static io.ringpipe.testing.Entries.range;
import static io.ringpipe.testing.Entries.replay;
import static io.ringpipe.testing.Entries.sequences;
import static io.ringpipe.testing.Entries.values;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.ringpipe.Claim;
import io.ringpipe.DamagedChannelException;
import io.ringpipe.MessageTooLargeException;
import io.ringpipe.NotAChannelException;
import io.ringpipe.Sender;
import io.ringpipe.UnsupportedEnvironmentException;
import io.ringpipe.WrongKindException;
import io.ringpipe.broadcast.SequenceUnavailableException;
import io.ringpipe.internal.file.Creator;
import io.ringpipe.internal.file.Disk;
import io.ringpipe.internal.file.Folder;
import io.ringpipe.internal.file.FolderObject;
import io.ringpipe.internal.os.Os;
import io.ringpipe.pipe.Pipe;
import io.ringpipe.testing.Await;
import io.ringpipe.testing.Entries;
import io.ringpipe.testing.Entries.Entry;
import io.ringpipe.testing.Environments;
import io.ringpipe.testing.Sandbox;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** Appending and reading, in one JVM. */
@Tag("contract")
class JournalTest {
  @RegisterExtension final Sandbox sandbox = new Sandbox();
  private Journal journal;

  @BeforeEach
  void describe() {
    journal = Entries.small(sandbox.channel("trades"));
  }

  @Test
  void aReaderRunsFromHistoryIntoLiveTraffic() {
    append(journal, 1, 300);
    JournalReader reader = sandbox.keep(journal.reader());
    assertEquals(range(1, 300), values(drain(reader)));
    append(journal, 301, 600);
    List<Entry> live = drain(reader);
    assertEquals(range(301, 600), values(live));
    assertEquals(range(301, 600), sequences(live));
    assertEquals(600, journal.verify());
    assertTrue(FolderObject.dataFiles(journal.path()).size() > 10);
  }

  @Test
  void aLoneAppenderMakesTheNextFileAheadAndLeavesNoDraft() {
    Journal large = Journal.at(journal.path()).capacity(1 << 20);
    long last = 0;
    try (Appender appender = large.appender()) {
      while (FolderObject.dataFiles(large.path()).size() < 2) {
        append(appender, last + 1, last += 100);
      }
      assertTrue(last < 10_000, "The first file holds about 11,000, and this came at " + last);
      while (Folder.files(large.path()).stream().noneMatch(Creator::isDraft)) {
        append(appender, last + 1, last += 100);
      }
    }
    assertFalse(Folder.files(large.path()).stream().anyMatch(Creator::isDraft));
    append(large, last + 1, last += 12_000);
    assertEquals(range(1, last), values(replay(large)));
  }

  @Test
  void aMessageKeepsItsTypeAndTime() throws Exception {
    Appender appender = sandbox.keep(journal.appender());
    Instant before = Instant.now().minusMillis(5);
    appender.type(Sender.MAX_TYPE);
    appender.send(new byte[0]);
    appender.send(new byte[1024]);
    assertThrows(MessageTooLargeException.class, () -> appender.send(new byte[1025]));
    JournalReader reader = sandbox.keep(journal.reader());
    assertEquals(0, reader.receive().length);
    assertEquals(Sender.MAX_TYPE, reader.type());
    assertTrue(
        reader.time().isAfter(before) && reader.time().isBefore(Instant.now().plusMillis(5)));
    assertEquals(1024, reader.receive().length);
  }

  @Test
  void appendersOnManyThreadsGiveOneOrder() throws Exception {
    int each = 3000;
    ExecutorService threads = Executors.newFixedThreadPool(3);
    sandbox.keep(threads::shutdownNow);
    JournalReader reader = sandbox.keep(journal.reader());
    List<Future<?>> jobs = new ArrayList<>();
    for (int i = 0; i < 3; i++) {
      long first = i * 1_000_000L;
      jobs.add(threads.submit(() -> append(journal, first, first + each - 1)));
    }
    List<Entry> live = new ArrayList<>();
    while (live.size() < 3 * each) {
      assertTrue(reader.await(Await.DEADLINE_SECONDS, SECONDS));
      live.addAll(poll(reader, 100));
    }
    for (Future<?> job : jobs) {
      job.get();
    }
    assertEquals(live, replay(journal));
    assertEquals(range(1, 3L * each), sequences(live));
    for (long i = 0; i < 3; i++) {
      long thread = i;
      assertEquals(
          range(i * 1_000_000, i * 1_000_000 + each - 1),
          values(live).stream().filter(value -> value / 1_000_000 == thread).toList());
    }
    assertEquals(3L * each, journal.verify());
  }

  @Test
  void anOpenClaimHoldsReadersAndNoAppender() throws Exception {
    JournalReader reader = sandbox.keep(journal.reader());
    Claim claim = sandbox.keep(journal.appender()).claim(500);
    append(journal, 2, 200);
    assertEquals(List.of(), drain(reader));
    claim.buffer().putBytes(0, message(1));
    claim.commit(message(1).length);
    assertEquals(range(1, 200), values(drain(reader)));
    assertEquals(range(150, 200), values(replay(journal.startAt(150))));
  }

  @Test
  void claimsThatCameToNothingTakeNoNumber() throws Exception {
    Appender appender = sandbox.keep(journal.appender());
    append(appender, 1, 1);
    appender.claim(100).close();
    try (Appender gone = journal.appender()) {
      Claim left = gone.claim(100);
      // There a closed end keeps its seat for as long as its claim is open.
      if (Os.PORTABLE) {
        left.close();
      }
    }
    append(appender, 2, 100);
    List<Entry> entries = replay(journal);
    assertEquals(range(1, 100), values(entries));
    assertEquals(range(1, 100), sequences(entries));
    journal.appender().close();
    assertEquals(range(90, 100), values(replay(journal.startAt(90))));
  }

  @Test
  void aReaderStartsAtAnyNumberOrTime() {
    append(journal, 1, 250);
    List<Entry> all = replay(journal);
    for (Entry entry : all) {
      try (JournalReader reader = journal.startAt(entry.sequence()).reader()) {
        assertEquals(List.of(entry), poll(reader, 1));
      }
      Entry firstOfTime =
          all.stream().filter(it -> it.time() == entry.time()).findFirst().orElseThrow();
      try (JournalReader reader =
          journal.startAt(Instant.ofEpochSecond(0, entry.time())).reader()) {
        assertEquals(List.of(firstOfTime), poll(reader, 1));
      }
    }
    assertEquals(all, replay(journal.startAt(Instant.MIN)));
    assertEquals(all, replay(journal.startAt(Instant.EPOCH)));
  }

  @Test
  void aReaderAtTheEndGetsOnlyWhatComes() {
    append(journal, 1, 100);
    List<JournalReader> readers =
        Stream.of(journal.startAtLatest(), journal.startAt(101), journal.startAt(Instant.MAX))
            .map(it -> sandbox.keep(it.reader()))
            .toList();
    SequenceUnavailableException refusal =
        assertThrows(SequenceUnavailableException.class, journal.startAt(102)::reader);
    assertTrue(refusal.getMessage().contains("messages 1 to 100"), refusal.getMessage());
    append(journal, 101, 102);
    readers.forEach(reader -> assertEquals(range(101, 102), sequences(drain(reader))));
  }

  @Test
  void timesNeverStepBackWithTheClock() {
    append(journal, 1, 100);
    append(withClockOff(Duration.ofHours(-1)), 101, 200);
    append(withClockOff(Duration.ofHours(1)), 201, 300);
    List<Long> times = replay(journal).stream().map(Entry::time).toList();
    assertEquals(times.stream().sorted().toList(), times);
    assertEquals(times.get(99), times.get(199));
    assertEquals(times.get(99), replay(journal.startAt(180)).get(0).time());
    assertEquals(range(201, 300), values(replay(journal.startAt(Instant.now().plusSeconds(60)))));
  }

  private Journal withClockOff(Duration offset) {
    return Environments.withClockAhead(offset, journal);
  }

  @Test
  void aSyncOnAMemoryFileSystemIsAnError() throws Exception {
    assumeTrue(Disk.SYSTEM.isInMemory(sandbox.folder()));
    assertThrows(UnsupportedEnvironmentException.class, journal.durable(true)::appender);
    assertFalse(Files.exists(journal.path()));
    Appender appender = sandbox.keep(journal.appender());
    assertThrows(UnsupportedEnvironmentException.class, appender::sync);
    append(appender, 1, 1);
    assertEquals(1, journal.verify());
  }

  @Test
  void aJournalAndAFileAreNotTakenForEachOther() {
    journal.create();
    assertThrows(WrongKindException.class, Pipe.at(journal.path())::create);
    Pipe.at(sandbox.channel("pipe")).create();
    assertThrows(WrongKindException.class, Journal.at(sandbox.channel("pipe"))::reader);
  }

  @Test
  void dataFilesWithNoControlFileAreLeftAlone() throws Exception {
    append(journal, 1, 100);
    List<Path> files = FolderObject.dataFiles(journal.path());
    Files.delete(FolderObject.controlFile(journal.path()));
    assertThrows(DamagedChannelException.class, journal::appender);
    assertEquals(files, Folder.files(journal.path()));
  }

  @Test
  void impossibleSettingsLeaveNoFolder() {
    assertThrows(IllegalArgumentException.class, journal.retain(5000)::create);
    assertThrows(IllegalArgumentException.class, journal.capacity(3000)::create);
    assertThrows(IllegalArgumentException.class, () -> journal.retain(Duration.ZERO));
    assertThrows(NotAChannelException.class, journal::verify);
    assertFalse(Files.exists(journal.path()));
  }
}
