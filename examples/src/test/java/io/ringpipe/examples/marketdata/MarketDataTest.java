package io.ringpipe.examples.marketdata;

import static java.util.concurrent.TimeUnit.MINUTES;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertNotEquals;
import static org.junit.jupiter.api.Assertions.assertNull;
import static org.junit.jupiter.api.Assertions.assertTrue;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.ringpipe.examples.Main;
import io.ringpipe.inspect.Status;
import io.ringpipe.journal.Journal;
import io.ringpipe.testing.Await;
import io.ringpipe.testing.Child;
import io.ringpipe.testing.Sandbox;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import java.util.zip.CRC32;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Runs the demo as its users do. */
@Timeout(180)
class MarketDataTest {
  private static final Path DATA = Path.of("../../shared/data");

  @RegisterExtension final Sandbox sandbox = new Sandbox();

  private Child start(String options) throws IOException {
    return sandbox.start(Main.class, ("market-data " + options).split(" ", -1));
  }

  /** Runs to the end, and returns the cells of each row of the tables by the row's name. */
  private Map<String, List<String>> tables(String options) throws Exception {
    Child demo = start(options);
    assertEquals(0, demo.exitCode(), demo.stderr());
    Map<String, List<String>> rows = new HashMap<>();
    for (String line : demo.remainingLines()) {
      List<String> cells = List.of(line.replace(",", "").split(" {2,}", -1));
      rows.put(cells.get(0), cells.subList(1, cells.size()));
    }
    assertNoFileIsLeft(demo);
    return rows;
  }

  private void assertNoFileIsLeft(Child demo) throws IOException {
    assertFalse(Files.exists(new Channels("market-data-" + demo.pid()).temporaryJournal()));
    try (Stream<Path> files = Files.list(sandbox.folder())) {
      assertEquals(List.of(), files.toList());
    }
  }

  private static void assertDeliveries(Map<String, List<String>> rows, int sent, String crc) {
    for (String name : List.of("lossless-1", "lossless-2", "replay")) {
      assertEquals(List.of("" + sent, "0", "0", "0", crc), rows.get(name).subList(0, 5));
    }
    List<String> restarted = rows.get("restarted");
    long inFirstLife = Long.parseLong(restarted.get(2));
    assertTrue(inFirstLife > 0 && inFirstLife < sent, restarted::toString);
    assertEquals(List.of("" + (sent - inFirstLife), "0"), restarted.subList(0, 2));
    List<String> lossy = rows.get("slow-lossy");
    assertEquals(sent, Long.parseLong(lossy.get(0)) + Long.parseLong(lossy.get(1)));
  }

  private static void assertJoinedInMidStream(List<String> row, int sent) {
    long received = Long.parseLong(row.get(0));
    assertTrue(received > 0 && received < sent, row::toString);
    assertEquals(List.of("0", "" + (sent - received), "1"), row.subList(1, 4));
  }

  @ParameterizedTest
  @ValueSource(strings = {"ex20101224.TEST_ITCH_50", "ex20101224.TEST_ITCH_50.gz"})
  void everySubscriberAgreesOnRitchsTestFile(String name) throws Exception {
    assumeTrue(Files.exists(DATA.resolve(name)), "RITCH's test file is not here");
    Map<String, List<String>> rows = tables("--bursts 0 --file " + DATA.resolve(name));
    assertDeliveries(rows, 12_012, "d0a650b9");
    assertJoinedInMidStream(rows.get("late"), 12_012);
    assertEquals(Collections.nCopies(6, "95922 @ 23.1000"), rows.get("ALC"));
    assertEquals(Collections.nCopies(6, "581862 @ 6.0833"), rows.get("BOB"));
    assertEquals(Collections.nCopies(6, "58146 @ 22.0250"), rows.get("CHAR"));
  }

  @Test
  void aKilledSubscriberIsReplacedAndTheSlowOneRecovers() throws Exception {
    int sent = 300_000;
    CRC32 crc = new CRC32();
    long volume = 0;
    int price = 0;
    for (ByteBuffer message : Tapes.generate(7, sent)) {
      if (message.getShort(1) == 1 && message.get(0) == 'P') {
        volume += message.getInt(20);
        price = message.getInt(32);
      } else if (message.getShort(1) == 1 && message.get(0) == 'E') {
        volume += message.getInt(19);
      }
      crc.update(message);
    }
    Path tape = sandbox.scratch("tape");
    Map<String, List<String>> rows =
        tables("--bursts 0 --kill --rate 0 --seed 7 --messages " + sent + " --journal " + tape);
    assertEquals(sent + 1, Journal.at(tape).verify());
    assertDeliveries(rows, sent, "%08x".formatted(crc.getValue()));
    assertNotEquals("0", rows.get("slow-lossy").get(1));
    assertNull(rows.get("late"));
    assertNull(rows.get("timed"));
    assertJoinedInMidStream(rows.get("replacement"), sent);
    String alder = "%d @ %d.%04d".formatted(volume, price / 10_000, price % 10_000);
    assertEquals(Collections.nCopies(6, alder), rows.get("ALDER"));
  }

  @Test
  void theRunEndsWithTheLatencyOfTheBurstsAfterTheWarmUp() throws Exception {
    Map<String, List<String>> rows = tables("--messages 100 --bursts 150 --no-journal");
    assertNull(rows.get("replay"));
    assertEquals("3000", rows.get("timed").get(0));
    long previous = 1;
    for (String percentile : List.of("p50", "p90", "p99")) {
      long nanos = Long.parseLong(rows.get(percentile).get(0));
      assertTrue(nanos >= previous && nanos < MINUTES.toNanos(3), rows::toString);
      previous = nanos;
    }
  }

  @Test
  void theBurstSubscriberClearsUpAfterAKilledFeed() throws Exception {
    Child demo = start("--messages 100 --bursts 2000000000");
    Path file = sandbox.channel("market-data-" + demo.pid() + "-bursts");
    Await.until("the bursts run", () -> Status.at(file).filter(s -> s.sent() > 0).isPresent());
    killAndAwaitClearUp(demo, demo.process().children().toList());
  }

  private List<ProcessHandle> awaitSubscribers(Child demo) {
    Await.until("the feed runs", () -> stderrOf(demo).contains("restarted"));
    List<ProcessHandle> subscribers = demo.process().children().toList();
    assertEquals(6, subscribers.size());
    return subscribers;
  }

  private static String stderrOf(Child demo) {
    try {
      return demo.stderr();
    } catch (IOException e) {
      throw new AssertionError(e);
    }
  }

  @Test
  void ctrlCLeavesNoProcessOrFile() throws Exception {
    Child demo = start("--rate 100");
    List<ProcessHandle> subscribers = awaitSubscribers(demo);
    // A shell's background jobs ignore SIGINT, and a JVM shuts down on SIGTERM in the same way.
    boolean deaf = ignoresSigint(demo);
    demo.signal(deaf ? "TERM" : "INT");
    assertEquals(deaf ? 143 : 130, demo.exitCode());
    assertEquals(List.of(), subscribers.stream().filter(ProcessHandle::isAlive).toList());
    assertNoFileIsLeft(demo);
    assertEquals(List.of(), demo.stderr().lines().filter(line -> !line.endsWith("joins")).toList());
  }

  private static boolean ignoresSigint(Child demo) throws IOException {
    return Files.readAllLines(Path.of("/proc/" + demo.pid() + "/status")).stream()
        .anyMatch(line -> line.matches("SigIgn:.*[2367abef]"));
  }

  @Test
  void theSubscribersClearUpAfterAKilledFeed() throws Exception {
    Child demo = start("--rate 100");
    killAndAwaitClearUp(demo, awaitSubscribers(demo));
  }

  private void killAndAwaitClearUp(Child demo, List<ProcessHandle> subscribers) throws Exception {
    try {
      demo.kill();
      // An orphan that nobody reaps stays "alive", but has no command.
      Await.until(
          "the subscribers exit",
          () -> subscribers.stream().allMatch(process -> process.info().command().isEmpty()));
      assertNoFileIsLeft(demo);
    } finally {
      subscribers.forEach(ProcessHandle::destroyForcibly);
    }
  }

  @Test
  void aTruncatedFileEndsTheRunWithItsOffset() throws Exception {
    byte[] whole = Tapes.write(Tapes.generate(1, 6), false);
    Path file = Files.write(sandbox.scratch("cut"), Arrays.copyOf(whole, whole.length - 1));
    assertFails("--file " + file, 1, file + ", byte offset 205: truncated");
  }

  @Test
  void badInputIsRefused() throws Exception {
    Path file = Files.writeString(sandbox.scratch("quotes.csv"), "5859400,200,5853300,18\n");
    assertFails("--file " + file, 1, file + ", byte offset 0: not ITCH 5.0");
    assertFails("--file " + file + ".absent", 1, "quotes.csv.absent");
    assertFails("--file " + file + " --seed 2", 2, "do not go with --file");
    assertFails("--journal " + file, 2, "does not exist yet");
    assertFails("--bursts -1", 2, "--bursts must be 0 or more");
  }

  private void assertFails(String options, int status, String message) throws Exception {
    Child demo = start(options);
    assertEquals(status, demo.exitCode());
    assertTrue(demo.stderr().contains(message), demo.stderr());
    assertEquals(List.of(), demo.remainingLines());
    assertNoFileIsLeft(demo);
  }
}
