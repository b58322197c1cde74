package io.ringpipe.journal;

import static io.ringpipe.testing.Entries.append;
import static io.ringpipe.testing.Entries.drain;
import static io.ringpipe.testing.Entries.range;
import static io.ringpipe.testing.Entries.replay;
import static io.ringpipe.testing.Entries.sequences;
import static io.ringpipe.testing.Entries.values;
import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.ringpipe.DamagedChannelException;
import io.ringpipe.broadcast.SequenceUnavailableException;
import io.ringpipe.internal.file.Disk;
import io.ringpipe.internal.file.Environment;
import io.ringpipe.internal.journal.storage.CheckpointTable;
import io.ringpipe.internal.journal.storage.Records;
import io.ringpipe.testing.Await;
import io.ringpipe.testing.Entries;
import io.ringpipe.testing.Entries.Entry;
import io.ringpipe.testing.Environments;
import io.ringpipe.testing.Sandbox;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Clock;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.function.Executable;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Damage in the synced part of a journal of four files. Each message's value is its number. */
@Tag("contract")
class JournalDamageTest {
  private static final int FILE_LENGTH = 128 << 10;
  private static final int BLOCK = FILE_LENGTH / 8;
  private static final int PAGE = 4096;
  private static final int FIRST_OFFSET = CheckpointTable.OFFSET + 8 * CheckpointTable.ENTRY_LENGTH;
  private static final int LAST_FILE = 3;
  private static final int LAST_BLOCK = 2 * BLOCK;

  /** Lets a sync work in the sandbox's memory file system. */
  static final Environment ON_DISK =
      new Environment(
          Environment.SYSTEM.clock(),
          Environment.SYSTEM.memory(),
          Clock.systemUTC(),
          new Disk() {
            @Override
            public boolean isInMemory(Path folder) {
              return false;
            }
          });

  enum Harm {
    PAYLOAD,
    TIME,
    LENGTH,
    CHECK,
    ROOM,
    STATE_OF_CLAIM,
    STATE_OF_PADDING,
    BLANK_HEADER
  }

  private record Place(int sequence, int file, int offset, int end) {}

  @RegisterExtension final Sandbox sandbox = new Sandbox();
  private final List<Place> places = new ArrayList<>();
  private Journal journal;
  private int count;

  @BeforeEach
  void fill() {
    journal =
        Environments.in(
            ON_DISK,
            Journal.at(sandbox.channel("trades")).capacity(FILE_LENGTH).maxMessageSize(1024));
    int file = 0;
    int offset = FIRST_OFFSET;
    while (file < LAST_FILE || offset < LAST_BLOCK + 3 * PAGE) {
      int room = Records.roomFor(Entries.message(++count).length);
      if (offset + room > FILE_LENGTH - Long.BYTES) {
        file++;
        offset = FIRST_OFFSET;
      }
      places.add(new Place(count, file, offset, offset + room));
      offset += room;
    }
    try (Appender appender = journal.appender()) {
      append(appender, 1, count);
      appender.sync();
    }
    assertEquals(count, journal.verify());
  }

  @ParameterizedTest
  @EnumSource
  void aRecordInTheMiddle(Harm harm) throws Exception {
    assertOneIsLost(at(1, BLOCK + PAGE), harm);
  }

  @ParameterizedTest
  @EnumSource
  void theRecordBeforeASeal(Harm harm) throws Exception {
    assertOneIsLost(places.get(at(2, 0).sequence - 2), harm);
  }

  @ParameterizedTest
  @EnumSource
  void aRecordInTheLastBlock(Harm harm) throws Exception {
    assertOneIsLost(at(LAST_FILE, LAST_BLOCK + PAGE), harm);
  }

  @ParameterizedTest
  @EnumSource
  void theLastRecord(Harm harm) throws Exception {
    assertOneIsLost(places.get(count - 1), harm);
  }

  private void assertOneIsLost(Place place, Harm harm) throws Exception {
    switch (harm) {
      case PAYLOAD -> flip(place.file, place.offset + Records.PAYLOAD_OFFSET, 1);
      case TIME -> flip(place.file, place.offset + Records.TIME_OFFSET + 7, 0x40);
      case LENGTH -> flip(place.file, place.offset + Records.LENGTH_OFFSET + 3, 0x40);
      case CHECK -> flip(place.file, place.offset, 1);
      case ROOM -> flip(place.file, place.offset + 5, 0x04);
      case STATE_OF_CLAIM -> flip(place.file, place.offset + 7, 0xc0);
      case STATE_OF_PADDING -> flip(place.file, place.offset + 7, 0x40);
      case BLANK_HEADER -> zero(place.file, place.offset, Long.BYTES);
    }
    assertLost(place, place);
  }

  @ParameterizedTest(name = "file {0}, page {1}")
  @CsvSource({"1, 5", "1, 7", "1, 8", "1, 30", "1, 31", "3, 2", "3, 9", "3, 10"})
  void aZeroedPage(int file, int page) throws Exception {
    zero(file, page * PAGE, PAGE);
    assertLost(at(file, page * PAGE), before(file, (page + 1) * PAGE));
  }

  @Test
  void aZeroedPageAndTheZeroedCheckpointAfterIt() throws Exception {
    zero(LAST_FILE, PAGE, PAGE);
    zero(LAST_FILE, checkpoint(1), CheckpointTable.ENTRY_LENGTH);
    assertLost(at(LAST_FILE, PAGE), before(LAST_FILE, 2 * PAGE));
  }

  @ParameterizedTest(name = "file {0} is {1}")
  @CsvSource({
    "0, missing", "0, truncated", "0, headless",
    "1, missing", "1, truncated", "1, headless",
    "2, missing", "2, truncated", "2, headless"
  })
  void aWholeFile(int file, String fate) throws Exception {
    lose(file, fate);
    assertLost(at(file, 0), before(file, FILE_LENGTH));
  }

  /** Nothing tells how many messages it held, and a number must not be given twice. */
  @ParameterizedTest
  @ValueSource(strings = {"missing", "truncated", "headless"})
  void withoutItsLastFileAJournalCanBeReadAndRefusesAppenders(String fate) throws Exception {
    lose(LAST_FILE, fate);
    assertReported(at(LAST_FILE, 0));
    assertNames(at(LAST_FILE, 0), journal::appender);
    Journal skipping = journal.skipDamaged(true);
    String advice =
        assertThrows(DamagedChannelException.class, () -> replay(skipping)).getMessage();
    assertTrue(advice.contains("ringpipe repair"), advice);
  }

  private void lose(int file, String fate) throws IOException {
    switch (fate) {
      case "missing" -> Files.delete(path(file));
      case "truncated" ->
          Files.write(path(file), Arrays.copyOf(Files.readAllBytes(path(file)), FILE_LENGTH / 2));
      default -> zero(file, 0, PAGE);
    }
  }

  @ParameterizedTest(name = "file {0}, entry {1}")
  @CsvSource({"0, 0", "0, 3", "1, 0", "1, 3", "3, 0", "3, 2"})
  void aDamagedCheckpointIsFoundAndCostsNoMessage(int file, int entry) throws Exception {
    flip(file, checkpoint(entry) + Long.BYTES, 1);
    String finding = assertThrows(DamagedChannelException.class, journal::verify).getMessage();
    assertTrue(finding.contains(path(file) + " has a damaged index at sequence number"), finding);
    appendAndAssertNothingIsOverwritten();
    List<Entry> entries = replay(journal);
    assertEquals(range(1, count), values(entries));
    assertEquals(range(1, count), sequences(entries));
    assertStartsAt(at(file, entry * BLOCK + PAGE).sequence);
  }

  @Test
  void aNamedReaderWhosePlaceIsInsideTheDamageIsTold() throws Exception {
    Place inside = at(1, 5 * PAGE + PAGE / 2);
    journal.startAt(inside.sequence).reader("risk").close();
    zero(1, 5 * PAGE, PAGE);
    assertNames(at(1, 5 * PAGE), () -> drain(sandbox.keep(journal.reader("risk"))));
    assertThrows(SequenceUnavailableException.class, journal.startAt(inside.sequence)::reader);

    Entry next = drain(sandbox.keep(journal.skipDamaged(true).reader("risk"))).get(0);
    assertEquals(before(1, 6 * PAGE).sequence + 1, next.value());
    assertEquals(next.value() - inside.sequence, next.lostBefore());
  }

  private void assertLost(Place first, Place last) throws IOException {
    assertReported(first);
    appendAndAssertNothingIsOverwritten();
    List<Entry> entries = replay(journal.skipDamaged(true));
    assertEquals(allBut(first, last), values(entries));
    long previous = 0;
    for (Entry entry : entries) {
      assertEquals(entry.value(), entry.sequence());
      assertEquals(entry.sequence() - previous - 1, entry.lostBefore());
      previous = entry.sequence();
    }
    assertStartsAt(last.sequence + 2);
    assertStartsAt(count);
  }

  private void assertReported(Place first) {
    assertNames(first, journal::verify);
    List<Long> read = new ArrayList<>();
    assertNames(
        first,
        () -> {
          try (JournalReader reader = journal.reader()) {
            Executable reading =
                () ->
                    Await.until(
                        "the damage is reported",
                        () ->
                            reader.poll((bytes, at, length) -> read.add(bytes.getLong(at)), count)
                                < 0);
            assertNames(first, reading);
            // The next poll must not slip past it.
            reading.execute();
          }
        });
    assertEquals(range(1, first.sequence - 1), read);
  }

  private void assertNames(Place place, Executable call) {
    String finding = assertThrows(DamagedChannelException.class, call).getMessage();
    assertTrue(finding.contains(path(place.file).toString()), finding);
    assertTrue(finding.contains("sequence number " + place.sequence + " "), finding);
  }

  private void assertStartsAt(long sequence) {
    try (JournalReader reader = journal.startAt(sequence).reader()) {
      assertEquals(List.of(sequence), values(Entries.poll(reader, 1)));
    }
  }

  private void appendAndAssertNothingIsOverwritten() throws IOException {
    int end = places.get(count - 1).end;
    byte[] before = Arrays.copyOfRange(Files.readAllBytes(path(LAST_FILE)), FIRST_OFFSET, end);
    append(journal, count + 1, count + 1500);
    count += 1500;
    assertArrayEquals(
        before, Arrays.copyOfRange(Files.readAllBytes(path(LAST_FILE)), FIRST_OFFSET, end));
  }

  private List<Long> allBut(Place first, Place last) {
    return range(1, count).stream().filter(n -> n < first.sequence || n > last.sequence).toList();
  }

  /** Returns the first record with a byte of its own, not of padding, at or behind an offset. */
  private Place at(int file, int offset) {
    return places.stream()
        .filter(place -> place.file == file)
        .filter(
            place ->
                place.offset + Records.PAYLOAD_OFFSET + Entries.message(place.sequence).length
                    > offset)
        .findFirst()
        .orElseThrow();
  }

  /** Returns the last record that starts before an offset. */
  private Place before(int file, int offset) {
    return places.stream()
        .filter(place -> place.file == file && place.offset < offset)
        .reduce((earlier, later) -> later)
        .orElseThrow();
  }

  private static int checkpoint(int entry) {
    return CheckpointTable.OFFSET + entry * CheckpointTable.ENTRY_LENGTH;
  }

  private Path path(int file) {
    return journal.path().resolve("000000000" + file + ".data");
  }

  private void flip(int file, int offset, int bits) throws IOException {
    write(file, offset, new byte[] {(byte) (Files.readAllBytes(path(file))[offset] ^ bits)});
  }

  private void zero(int file, int offset, int length) throws IOException {
    write(file, offset, new byte[length]);
  }

  private void write(int file, int offset, byte[] bytes) throws IOException {
    try (RandomAccessFile data = new RandomAccessFile(path(file).toFile(), "rw")) {
      data.seek(offset);
      data.write(bytes);
    }
  }
}
