package io.ringpipe.journal;

import static io.ringpipe.testing.Entries.append;
import static io.ringpipe.testing.Entries.drain;
import static io.ringpipe.testing.Entries.range;
import static io.ringpipe.testing.Entries.replay;
import static io.ringpipe.testing.Entries.sequences;
import static io.ringpipe.testing.Entries.values;
import static java.util.concurrent.TimeUnit.DAYS;
import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.ringpipe.Waiting;
import io.ringpipe.internal.file.Environment;
import io.ringpipe.internal.wait.Sleeper;
import io.ringpipe.testing.Background;
import io.ringpipe.testing.Child;
import io.ringpipe.testing.Entries;
import io.ringpipe.testing.Entries.Entry;
import io.ringpipe.testing.Environments;
import io.ringpipe.testing.Sandbox;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Real processes that are killed, paused, short of room or short of permission. */
@Tag("contract")
class JournalProcessTest {
  /** A check may fall due just as the reader goes to sleep, so one sleep comes off the 100 ms. */
  private static final long ALLOWED_NANOS = MILLISECONDS.toNanos(100) - Sleeper.LONGEST_SLEEP_NANOS;

  private static final int APPENDERS = 3;
  private static final long LAST_VALUE = -1;

  /** An appender's life, whose values start at a number of its own. */
  private record Life(Child child, long first, List<String> confirmed) {}

  @RegisterExtension final Sandbox sandbox = new Sandbox();
  private final List<Life> lives = new ArrayList<>();
  private final AtomicLong now = new AtomicLong();
  private Journal journal;

  @BeforeEach
  void describe() {
    journal = Entries.small(sandbox.channel("trades"));
  }

  private ProcessBuilder command() {
    return sandbox.java(List.of(), JournalPuppet.class, journal.path().toString());
  }

  private Child puppet() throws Exception {
    return sandbox.start(command());
  }

  @Test
  void appendersAndANamedReaderAreKilledAgainAndAgain() throws Exception {
    killAgainAndAgain(3);
  }

  @Test
  @Tag("long")
  void appendersAndANamedReaderAreKilledFortyTimes() throws Exception {
    killAgainAndAgain(40);
  }

  private void killAgainAndAgain(int rounds) throws Exception {
    Random random = new Random(rounds);
    List<Life> running = new ArrayList<>();
    List<String> seen = new ArrayList<>();
    for (int round = 0; round < rounds; round++) {
      Child reader = puppet();
      while (running.size() < APPENDERS) {
        running.add(startAppender());
      }
      reader.order("follow " + LAST_VALUE);
      Life victim = running.remove(random.nextInt(APPENDERS));
      for (int lines = random.nextInt(1, 200); lines > 0; lines--) {
        victim.confirmed.add(victim.child.readLine());
        seen.add(reader.readLine());
      }
      victim.child.kill();
      reader.kill();
      seen.addAll(reader.remainingLines());
    }
    for (Life life : running) {
      life.child.kill();
    }
    append(journal, LAST_VALUE, LAST_VALUE);
    Child last = puppet().order("follow " + LAST_VALUE);
    for (String line = last.readLine(); !line.equals("ok"); line = last.readLine()) {
      seen.add(line);
    }

    List<Entry> replayed = replay(journal);
    assertEquals(range(1, journal.verify()), sequences(replayed));
    assertHoldsWhatWasSent(values(replayed));
    assertSawTheReplay(replayed, seen, rounds);
  }

  private Life startAppender() throws Exception {
    Life life = new Life(puppet(), (lives.size() + 1L) << Integer.SIZE, new ArrayList<>());
    lives.add(life);
    life.child.tell("appender\nflood " + life.first);
    assertEquals("ok", life.child.readLine());
    return life;
  }

  private void assertHoldsWhatWasSent(List<Long> values) throws Exception {
    int total = 0;
    for (Life life : lives) {
      int confirmed = life.confirmed.size() + life.child.remainingLines().size();
      List<Long> own = values.stream().filter(v -> (v & -1L << 32) == life.first).toList();
      assertEquals(range(life.first, life.first + own.size() - 1), own);
      // It may have died between a send and the line that confirms it.
      assertTrue(
          own.size() == confirmed || own.size() == confirmed + 1,
          own.size() + " are there, and " + confirmed + " were confirmed");
      total += own.size();
    }
    assertEquals(total + 1, values.size());
  }

  private static void assertSawTheReplay(List<Entry> replayed, List<String> seen, int deaths) {
    List<Entry> firstSightings = new ArrayList<>();
    int flagged = 0;
    for (String line : seen) {
      Entry entry = JournalPuppet.parse(line);
      flagged += entry.redelivered() ? 1 : 0;
      if (entry.sequence() > firstSightings.size()) {
        firstSightings.add(
            new Entry(entry.sequence(), entry.value(), entry.time(), entry.lostBefore(), false));
      } else {
        assertTrue(entry.redelivered(), entry + " is a repeat");
        assertEquals(replayed.get((int) entry.sequence() - 1).value(), entry.value());
      }
    }
    assertEquals(replayed, firstSightings);
    assertTrue(flagged <= deaths, flagged + " were flagged");
  }

  /** Its clock all but stands still, so a busy machine cannot use up the time that is allowed. */
  private JournalReader slowedReader() {
    Environment slowed = new Environment(now::incrementAndGet, Environment.SYSTEM.memory());
    return sandbox.keep(Environments.in(slowed, journal.waiting(Waiting.SLEEP)).reader());
  }

  @Test
  void aDeadAppendersClaimIsSkippedWithin100Millis() throws Exception {
    Child victim = puppet().order("appender").order("claim 7");
    append(journal, 1, 1);
    JournalReader reader = slowedReader();
    Background<byte[]> waiting = Background.start(() -> reader.receive(1, DAYS)).awaitAsleep();
    victim.kill();
    now.addAndGet(ALLOWED_NANOS);
    assertArrayEquals(Entries.message(1), waiting.result());
    assertEquals(1, reader.sequence());
  }

  @Test
  void aPausedAppenderIsNeverRobbed() throws Exception {
    Child paused = puppet().order("appender").order("claim 1");
    paused.stop();
    JournalReader reader = slowedReader();
    for (int day = 0; day < 5; day++) {
      append(journal, 2 + day * 100, 101 + day * 100);
      now.addAndGet(DAYS.toNanos(1));
      assertEquals(List.of(), drain(reader));
    }
    paused.resume();
    paused.order("commit");
    assertEquals(range(1, 501), values(drain(reader)));
    assertEquals(501, journal.verify());
  }

  @Test
  void aFullDiskRefusesSendsUntilThereIsRoom() throws Exception {
    Path ballast = sandbox.channel("ballast");
    String script = "mount -t tmpfs -o size=256k,mode=700 tmpfs %s && head -c 65536 /dev/zero >%s";
    Child child =
        sandbox.startBehind(
            Sandbox.withMounts(script.formatted(sandbox.folder(), ballast)), command());
    long refused = Long.parseLong(child.order("appender").ask("fill 1"));
    assertTrue(refused > 500, "Only " + refused + " were taken");
    assertEquals(String.valueOf(refused), child.ask("fill " + refused));
    child.order("replay " + (refused - 1));
    // So does an appender that opens while the disk is full.
    assertEquals(String.valueOf(refused), child.order("appender").ask("fill " + refused));

    Files.delete(Path.of("/proc/" + child.pid() + "/root" + ballast));
    long refusedLater = Long.parseLong(child.ask("fill " + refused));
    assertTrue(refusedLater > refused + 300, "Only " + refusedLater + " were taken");
    child.order("replay " + (refusedLater - 1));
  }

  /** A read-only mount binds root too, and makes any store to the files a crash. */
  @ParameterizedTest
  @ValueSource(strings = {"watch", "select"})
  void aReaderThatMayOnlyReadFollowsLiveTrafficAndPassesADeadClaim(String way) throws Exception {
    append(journal, 1, 100);
    Child victim = puppet();
    String folder = journal.path().toString();
    String script = "mount --bind " + folder + " " + folder + " && mount -o remount,bind,ro ";
    Child reader = sandbox.startBehind(Sandbox.withMounts(script + folder), command());
    assertFalse(Boolean.parseBoolean(reader.ask("writable")));
    reader.order(way);
    Appender appender = sandbox.keep(journal.appender());
    assertPrints(reader, 1, 100);
    append(appender, 101, 200);
    assertPrints(reader, 101, 200);

    victim.order("appender").order("claim 0");
    append(appender, 201, 202);
    victim.kill();
    assertPrints(reader, 201, 202);
  }

  private static void assertPrints(Child reader, long first, long last) throws Exception {
    for (long value = first; value <= last; value++) {
      Entry entry = JournalPuppet.parse(reader.readLine());
      assertEquals(List.of(value, value), List.of(entry.sequence(), entry.value()));
    }
  }

  @Test
  void readersStoreNothingToDataFilesEvenAtADeadClaim() throws Exception {
    append(journal, 1, 100);
    Child victim = puppet().order("appender").order("claim 0");
    append(journal, 101, 102);
    victim.kill();
    List<ByteBuffer> before = dataFiles();
    assertEquals(range(1, 102), values(replay(journal)));
    assertEquals(range(1, 102), values(drain(sandbox.keep(journal.reader("risk")))));
    assertEquals(List.of(), replay(journal.startAtLatest()));
    assertEquals(102, journal.verify());
    assertEquals(before, dataFiles());
  }

  private List<ByteBuffer> dataFiles() throws IOException {
    List<ByteBuffer> contents = new ArrayList<>();
    try (Stream<Path> files = Files.list(journal.path())) {
      for (Path file : files.filter(f -> f.toString().endsWith(".data")).sorted().toList()) {
        contents.add(ByteBuffer.wrap(Files.readAllBytes(file)));
      }
    }
    assertTrue(contents.size() > 1);
    return contents;
  }
}
