package io.ringpipe.cli;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.ringpipe.Claim;
import io.ringpipe.Receiver;
import io.ringpipe.SeatUnavailableException;
import io.ringpipe.Sender;
import io.ringpipe.inspect.EndStatus;
import io.ringpipe.inspect.Status;
import io.ringpipe.internal.file.FolderObject;
import io.ringpipe.journal.Appender;
import io.ringpipe.journal.Journal;
import io.ringpipe.journal.JournalReader;
import io.ringpipe.pipe.Pipe;
import io.ringpipe.pipe.PipeReader;
import io.ringpipe.ring.Ring;
import io.ringpipe.testing.Await;
import io.ringpipe.testing.Child;
import java.io.ByteArrayOutputStream;
import java.io.File;
import java.io.PrintStream;
import java.io.RandomAccessFile;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import picocli.CommandLine;

/** The journal on the command line. */
class JournalCommandsTest extends CommandFixture {
  private Journal journal() {
    return Journal.at(sandbox.channel("j"));
  }

  /** Appends the lines m1, m2 and so on, each with its number as its type. */
  private void fill(int count) throws InterruptedException {
    try (Appender out = journal().appender()) {
      send(out, count);
    }
  }

  private static void send(Sender out, int count) throws InterruptedException {
    for (int i = 1; i <= count; i++) {
      out.type(i);
      out.send(("m" + i).getBytes(UTF_8));
    }
  }

  private static List<String> drain(Receiver in) {
    List<String> seen = new ArrayList<>();
    while (in.poll(
            (buffer, at, length) ->
                seen.add(in.type() + ":" + buffer.getStringWithoutLengthAscii(at, length)),
            100)
        > 0) {}
    return seen;
  }

  private Status status() {
    return Status.at(journal().path()).orElseThrow();
  }

  @Test
  void sendAndRecvStartAnywhereAndKeepAPlace() throws Exception {
    Path input = Files.writeString(sandbox.scratch("input"), "a\nb\nc\n");
    assertExit(
        0,
        sandbox.start(
            command("send j --kind journal --retain-size 1m --retain-age 7d")
                .redirectInput(input.toFile())));
    assertEquals("b\nc", run("recv j --from 2 --count 2"));
    assertEquals("a", run("recv j --as risk --count 1"));
    assertEquals("b", run("recv j --as risk --from latest --count 1", "goes on from its place"));
    assertHas(run("readers j"), "risk +closed +3 +1 ");
    run("readers j --move risk --to oldest");
    assertEquals(1, journal().readers().get(0).nextSequence());
    run("readers j --drop risk");
    assertExit(1, start("readers j --drop risk"), "no reader named");
    assertExit(1, start("create j --retain-size 2m"), "ringpipe retain");
    assertExit(2, start("retain j --size 1k"), "was fixed when");
    run("retain j --size 2m");
    assertEquals(2 << 20, status().figure("retain_bytes").orElseThrow());
    assertEquals(7 * 86_400_000, status().figure("retain_milliseconds").orElseThrow());
  }

  @Test
  void everyFormOfStartingPointIsUnderstood() throws Exception {
    fill(2);
    Map<String, Integer> left =
        Map.of(
            "oldest",
            2,
            "latest",
            0,
            "2",
            1,
            "1h",
            2,
            "0s",
            0,
            "2001-01-01",
            2,
            "2001-01-01T10:00",
            2,
            "2200-01-01T10:00:00+01:00",
            0);
    left.forEach(
        (text, count) -> {
          try (JournalReader in =
              new StartingPoint.Parser().convert(text).applyTo(journal()).reader()) {
            assertEquals(count, drain(in).size(), text);
          }
        });
    for (String bad : List.of("", "0", "-1", "soon", "5x", "2026-13-01", "9".repeat(20))) {
      assertThrows(
          CommandLine.TypeConversionException.class,
          () -> new StartingPoint.Parser().convert(bad),
          bad);
    }
  }

  @Test
  void aPlaceStaysWhenTheWriteFails() throws Exception {
    fill(3);
    assertExit(
        1,
        sandbox.start(command("recv j --as risk").redirectOutput(new File("/dev/full"))),
        "not consumed");
    assertEquals(1, journal().readers().get(0).nextSequence());
  }

  @Test
  void aKilledRecorderLosesNothingAndAReplayKeepsTypes() throws Exception {
    Ring ring = Ring.at(sandbox.channel("r"));
    try (Sender out = ring.sender()) {
      send(out, 300);
    }
    // The reader's place fills the journal, so the recorder is killed with a message in hand.
    journal().capacity(4096).retain(8192).reader("slow").close();
    Child recorder = start("record r j");
    Await.until("the journal fills", () -> status().readers().get(0).blocking());
    recorder.kill();
    assertTrue(status().sent() < 300);
    journal().updateRetention();
    run("record r j --timeout 500ms");
    run("replay j p --speed max");
    try (PipeReader in = Pipe.at(sandbox.channel("p")).reader()) {
      List<String> seen = new ArrayList<>();
      Await.until(
          "the stream ends",
          () -> {
            seen.addAll(drain(in));
            return in.streamState() == PipeReader.StreamState.ENDED;
          });
      assertEquals(
          IntStream.rangeClosed(1, 300).mapToObj(i -> i + ":m" + i).toList(),
          seen.stream().distinct().toList());
    }
  }

  @Test
  void aJournalElsewhereIsReplayedIntoAChannelThatFits() throws Exception {
    Path tape = sandbox.scratch("tape");
    try (Appender out = Journal.at(tape).appender()) {
      out.send(new byte[1]);
      out.send(new byte[3000]);
    }
    run("replay " + tape + " r --kind ring --speed max");
    assertEquals(3000, Status.at(sandbox.channel("r")).orElseThrow().maxMessageSize());
    assertExit(1, start("replay " + tape + " p --max-message 1k"), "sequence number 2");
    assertExit(1, start("record " + tape + " r"), "record CHANNEL JOURNAL");
    run("rm --force " + tape);
    assertFalse(Files.exists(tape));
  }

  @Test
  void aReplayKeepsTheGapsAtItsSpeed() throws Exception {
    fill(1);
    long filled = System.nanoTime();
    Await.until("a gap has passed", () -> System.nanoTime() - filled > 50_000_000);
    fill(1);
    Path copy = sandbox.channel("copy");
    Journal.at(copy).create();
    // At this speed the second message is due in hours.
    Child slow = start("replay j copy --speed 0.000001");
    Await.until("the first is sent", () -> Status.at(copy).filter(it -> it.sent() > 0).isPresent());
    run("replay j whole --kind journal");
    assertEquals(2, Journal.at(sandbox.channel("whole")).verify());
    assertEquals(1, Journal.at(copy).verify());
    slow.kill();
  }

  @Test
  void damageIsNamedSkippedAndRemovedOnlyByForce() throws Exception {
    fill(3);
    assertEquals("j: 3 messages, no damage", run("verify j"));
    // An open end keeps a recovery from taking the damage for a torn tail.
    Appender open = sandbox.keep(journal().appender());
    Path data = FolderObject.dataFiles(journal().path()).get(0);
    int at = new String(Files.readAllBytes(data), ISO_8859_1).indexOf("m2\0\0");
    try (RandomAccessFile file = new RandomAccessFile(data.toFile(), "rw")) {
      file.seek(at);
      file.write('x');
    }
    assertExit(1, start("verify j"), data.toString(), "sequence number 2", "--skip-damaged");
    assertEquals(
        "m1\nm3", run("recv j --skip-damaged --count 2", "lost 1 message before message 3"));
    assertExit(1, start("rm --force j"), "in use");
    open.close();
    Files.delete(data);
    assertExit(1, start("rm j"), "--force");
    run("rm --force j");
    assertEquals(List.of(), files());
  }

  @Test
  void cleanNeverTakesMessagesOrNames() throws Exception {
    fill(1);
    Journal.at(sandbox.channel("named")).reader("risk").close();
    Journal.at(sandbox.channel("empty")).create();
    assertEquals(
        "empty", run("clean --force", "j: it has 1 message", "named: it has named readers"));
    assertExit(1, start("rm j named"), "j has 1 message", "named has named readers");
    run("rm --force j named");
    assertEquals(List.of(), files());
  }

  @Test
  void everyFormatShowsAClosedReaderThatHoldsAppendersBack() throws Exception {
    Journal small = journal().capacity(4096).retain(8192);
    small.reader("risk").close();
    small.lossy(true).reader("screen").close();
    Appender out = sandbox.keep(small.appender());
    assertFalse(status().readers().get(0).blocking());
    int sent = 0;
    while (out.trySend(new byte[100])) {
      sent++;
    }
    Status status = status();
    Report report =
        new Report(Instant.now(), sandbox.folder(), List.of(status), new TreeMap<>(), Map.of());
    for (String text : List.of(TextFormat.list(report), TextFormat.top(report))) {
      assertHas(text, "journal +\\d+\\.\\dk +1-" + sent + " .*reader \"risk\"\n");
    }
    assertHas(
        TextFormat.stat(status),
        "stored bytes +8192",
        "risk +closed +1 +" + sent + " +- +yes",
        "screen +closed +1 +" + sent + " +yes +-");
    assertHas(
        JsonFormat.of(status),
        "\"name\":\"risk\",\"next_sequence\":1,\"lag\":"
            + sent
            + ",\"lossy\":false,\"open\":false,\"blocking\":true");
    assertHas(
        PrometheusFormat.of(List.of(status), List.of()),
        "reader_lag_messages.*reader=\"risk\"} " + sent,
        "reader_blocking.*\"risk\"} 1",
        "reader_blocking.*\"screen\"} 0");
    sandbox.keep(small.label("opened").reader("risk"));
    assertEquals(List.of("opened"), blockers());
    assertHas(
        assertThrows(SeatUnavailableException.class, () -> small.reader("risk")).getMessage(),
        "\"opened\" \\(PID " + ProcessHandle.current().pid());
  }

  private List<String> blockers() {
    return status().ends().stream().filter(EndStatus::blocking).map(EndStatus::label).toList();
  }

  @Test
  void anOpenClaimBlocksOnceAMessageIsBehindIt() throws Exception {
    Claim claim = sandbox.keep(journal().label("slow").appender()).claim(8);
    assertEquals(List.of(), blockers());
    fill(1);
    assertEquals(List.of("slow"), blockers());
    claim.commit();
    assertEquals(List.of(), blockers());
  }

  @Test
  void badInputIsRefusedAndCreatesNothing() throws Exception {
    assertExit(2, start("recv p --as risk"), "does not exist", "--as is for a journal");
    assertExit(2, start("create j --kind journal --durable"), "each send or record");
    assertExit(2, start("create p --retain-size 1m"), "--retain-size is for a journal");
    assertExit(2, start("ping --kind journal"), "pipe, ring, broadcast but");
    assertExit(2, start("record p p"), "into itself");
    assertExit(2, start("replay j p --speed 0"), "not a speed");
    assertExit(1, start("replay j p"), "does not exist");
    assertEquals(List.of(), files());
  }

  @Test
  void progressIsDrawnNowAndThenAndErased() {
    ByteArrayOutputStream screen = new ByteArrayOutputStream();
    long[] now = {0};
    try (Progress progress =
        new Progress(new PrintStream(screen, false, UTF_8), () -> now[0], "checked", 8)) {
      progress.update(1);
      now[0] = 1_000_000_000;
      progress.update(2);
      progress.update(3);
    }
    assertEquals("\r\033[Kchecked 2 messages (25%)\r\r\033[K", screen.toString(UTF_8));
  }
}
