package io.ringpipe.golden;

import static io.ringpipe.testing.Entries.append;
import static io.ringpipe.testing.Entries.drain;
import static io.ringpipe.testing.Entries.poll;
import static io.ringpipe.testing.Entries.range;
import static io.ringpipe.testing.Entries.replay;
import static io.ringpipe.testing.Entries.sequences;
import static io.ringpipe.testing.Entries.values;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.ringpipe.internal.file.Folder;
import io.ringpipe.journal.Appender;
import io.ringpipe.journal.Journal;
import io.ringpipe.journal.JournalReader;
import io.ringpipe.testing.Entries;
import io.ringpipe.testing.Entries.Entry;
import io.ringpipe.testing.Sandbox;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** A journal, as its first release wrote it, opens whole and goes on working. */
@Tag("contract")
class GoldenJournalTest {
  private static final Path GOLDEN = Path.of("src/test/resources/golden/journal-v1/journal");
  private static final int FIRST = 79;
  private static final int SYNCED = 180;
  private static final int LAST = 200;
  private static final int TYPE = 7;

  @RegisterExtension final Sandbox sandbox = new Sandbox();
  private Journal journal;

  /**
   * Writes such a journal on a disk. It has padding, has lost files to retention, and its process
   * dies with a claim open and message 151 in a named reader's hand. It is never run again.
   */
  public static void main(String[] args) throws Exception {
    Journal journal = Entries.small(Path.of(args[0])).seats(4).retain(4 * 4096).label("golden");
    journal.lossy(true).reader("sampler").close();
    Appender appender = journal.appender();
    appender.type(TYPE);
    append(appender, 1, 160);
    appender.claim(40).close();
    append(appender, 161, SYNCED);
    appender.sync();
    append(appender, SYNCED + 1, LAST);
    appender.claim(40);
    JournalReader reader = journal.startAt(141).reader("risk");
    poll(reader, 10);
    reader.poll((buffer, offset, length) -> Runtime.getRuntime().halt(0), 1);
  }

  @BeforeEach
  void copy() throws IOException {
    Path folder = Files.createDirectory(sandbox.channel("journal"));
    for (Path file : Folder.files(GOLDEN)) {
      Files.setPosixFilePermissions(
          Files.copy(file, folder.resolve(file.getFileName())),
          PosixFilePermissions.fromString("rw-------"));
    }
    journal = Entries.small(folder).seats(4).retain(4 * 4096);
  }

  @Test
  void itHasItsMessagesWithTheirNumbersTypesAndTimes() throws Exception {
    assertEquals(LAST - FIRST + 1, journal.verify());
    List<Entry> entries = replay(journal);
    assertEquals(range(FIRST, LAST), values(entries));
    assertEquals(range(FIRST, LAST), sequences(entries));
    JournalReader reader =
        sandbox.keep(journal.startAt(Instant.ofEpochSecond(0, entries.get(100).time())).reader());
    reader.receive();
    assertEquals(
        List.of(FIRST + 100L, (long) TYPE), List.of(reader.sequence(), (long) reader.type()));
    assertEquals(Instant.parse("2026-12-24T00:00:00Z"), reader.time().truncatedTo(ChronoUnit.DAYS));
  }

  @Test
  void itsNamedReadersGoOnAndSoDoesAppending() {
    assertEquals(
        List.of("risk 151 false", "sampler 1 true"),
        journal.readers().stream()
            .map(it -> it.name() + " " + it.nextSequence() + " " + it.lossy())
            .toList());
    assertEquals(
        FIRST - 1,
        poll(sandbox.keep(journal.lossy(true).reader("sampler")), 1).get(0).lostBefore());
    append(journal, LAST + 1, LAST + 40);
    List<Entry> rest = drain(sandbox.keep(journal.reader("risk")));
    assertEquals(range(151, LAST + 40), values(rest));
    assertEquals(values(rest), sequences(rest));
    assertTrue(rest.get(0).redelivered());
  }
}
