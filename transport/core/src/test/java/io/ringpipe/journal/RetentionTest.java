package io.ringpipe.journal;

import static io.ringpipe.testing.Entries.append;
import static io.ringpipe.testing.Entries.drain;
import static io.ringpipe.testing.Entries.message;
import static io.ringpipe.testing.Entries.range;
import static io.ringpipe.testing.Entries.replay;
import static io.ringpipe.testing.Entries.sequences;
import static io.ringpipe.testing.Entries.values;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.ringpipe.Claim;
import io.ringpipe.SettingMismatchException;
import io.ringpipe.broadcast.SequenceUnavailableException;
import io.ringpipe.internal.file.FolderObject;
import io.ringpipe.testing.Await;
import io.ringpipe.testing.Entries;
import io.ringpipe.testing.Entries.Entry;
import io.ringpipe.testing.Environments;
import io.ringpipe.testing.Sandbox;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

@Tag("contract")
class RetentionTest {
  private static final int RETAINED = 3 * 4096;

  @RegisterExtension final Sandbox sandbox = new Sandbox();
  private Journal journal;

  @BeforeEach
  void describe() {
    journal = Entries.small(sandbox.channel("trades")).retain(RETAINED);
  }

  private long storedBytes() {
    return FolderObject.dataFiles(journal.path()).stream()
        .mapToLong(file -> file.toFile().length())
        .sum();
  }

  /** Appends until the journal is full, and returns the last value. */
  private static long fill(Appender appender, long first) {
    long value = first;
    while (appender.trySend(message(value))) {
      assertTrue(++value < first + 1000, "Nothing holds the appender back");
    }
    return value - 1;
  }

  @Test
  void oldFilesGo() {
    Appender appender = sandbox.keep(journal.appender());
    for (long value = 1; value <= 1000; value++) {
      append(appender, value, value);
      assertTrue(storedBytes() <= RETAINED);
    }
    List<Entry> kept = replay(journal);
    assertTrue(kept.size() > 60, "Only " + kept.size() + " are left");
    assertEquals(range(1001 - kept.size(), 1000), values(kept));
    assertEquals(values(kept), sequences(kept));
    assertThrows(SequenceUnavailableException.class, journal.startAt(1)::reader);
  }

  @Test
  void aNamedReaderHoldsTheAppendersBackEvenWhileClosed() {
    journal.reader("risk").close();
    Appender appender = sandbox.keep(journal.appender());
    long last = fill(appender, 1);
    try (JournalReader reader = journal.reader("risk")) {
      assertEquals(range(1, last), values(drain(reader)));
    }
    long later = fill(appender, last + 1);
    assertTrue(later > last);
    journal.dropReader("risk");
    append(appender, later + 1, later + 500);
  }

  @Test
  void whoeverIsOvertakenIsToldExactlyHowManyItLost() {
    journal.lossy(true).reader("closed").close();
    List<JournalReader> readers =
        new ArrayList<>(List.of(journal.reader(), journal.lossy(true).reader("open")));
    append(journal, 1, 1000);
    readers.add(journal.lossy(true).reader("closed"));
    for (JournalReader reader : readers) {
      long expected = 1;
      List<Entry> entries = drain(sandbox.keep(reader));
      for (Entry entry : entries) {
        assertEquals(expected + entry.lostBefore(), entry.value());
        expected = entry.value() + 1;
      }
      assertEquals(1001, expected);
      assertTrue(entries.size() < 300);
    }
  }

  @Test
  void anIdleAppenderFindsTheEndAgain() {
    Appender idle = sandbox.keep(journal.appender());
    append(idle, 1, 1);
    append(journal, 2, 1000);
    append(idle, 1001, 1200);
    List<Entry> kept = replay(journal);
    assertEquals(range(1201 - kept.size(), 1200), values(kept));
    assertEquals(values(kept), sequences(kept));
  }

  @Test
  void aFileWithAnOpenClaimStays() throws Exception {
    Claim claim = sandbox.keep(journal.appender()).claim(message(1).length);
    Appender other = sandbox.keep(journal.appender());
    long last = fill(other, 2);
    claim.buffer().putBytes(0, message(1));
    claim.commit();
    assertEquals(range(1, last), values(replay(journal)));
    assertTrue(other.send(message(last + 1), Await.DEADLINE_SECONDS, SECONDS));
  }

  @Test
  void aHandlerThatWouldWaitForItselfIsTold() {
    JournalReader reader = sandbox.keep(journal.reader("risk"));
    Appender appender = sandbox.keep(journal.appender());
    fill(appender, 1);
    assertEquals(
        1,
        reader.poll(
            (buffer, offset, length) ->
                assertThrows(IllegalStateException.class, () -> appender.send(new byte[1024])),
            1));
  }

  @Test
  void agedFilesGoUnlessANamedReaderNeedsThem() {
    Journal aging = Entries.small(sandbox.channel("aging")).retain(Duration.ofHours(1));
    aging.reader("risk").close();
    append(aging, 1, 10);
    append(hoursLater(aging, 2), 11, 20);
    assertEquals(range(1, 20), values(replay(aging)));
    try (JournalReader reader = aging.reader("risk")) {
      drain(reader);
    }
    append(hoursLater(aging, 2), 21, 30);
    assertEquals(range(11, 30), values(replay(aging)));
    aging.dropReader("risk");
    append(hoursLater(aging, 4), 31, 31);
    assertEquals(range(31, 31), sequences(replay(aging)));
  }

  @Test
  void aClockThatWasOnceFarAheadDoesNotStopExpiry() {
    Journal aging = Entries.small(sandbox.channel("aging")).retain(Duration.ofHours(1));
    append(aging, 1, 1);
    append(hoursLater(aging, 100_000), 2, 2);
    for (int hour = 1; hour <= 10; hour++) {
      append(hoursLater(aging, hour), 2 + hour, 2 + hour);
    }
    assertEquals(range(11, 12), values(replay(aging)));
  }

  private static Journal hoursLater(Journal journal, int hours) {
    return Environments.withClockAhead(Duration.ofHours(hours), journal);
  }

  @Test
  void aLimitIsAdoptedOrChangedOnPurpose() {
    journal.create();
    Journal plain = Journal.at(journal.path());
    append(plain, 1, 1000);
    assertEquals(RETAINED, storedBytes());
    assertThrows(SettingMismatchException.class, plain.retain(2 * RETAINED)::appender);
    assertThrows(IllegalArgumentException.class, plain.retain(5000)::updateRetention);
    plain.retain(2 * RETAINED).updateRetention();
    append(plain, 1001, 2000);
    assertEquals(2 * RETAINED, storedBytes());
  }
}
