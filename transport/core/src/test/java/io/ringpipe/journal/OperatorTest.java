package io.ringpipe.journal;

import static io.ringpipe.testing.Entries.entry;
import static io.ringpipe.testing.Entries.message;
import static io.ringpipe.testing.Entries.replay;
import static io.ringpipe.testing.Entries.values;
import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertNull;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.ringpipe.DamagedChannelException;
import io.ringpipe.internal.file.BridgeFolders;
import io.ringpipe.internal.file.FolderObject;
import io.ringpipe.testing.Entries.Entry;
import io.ringpipe.testing.Environments;
import io.ringpipe.testing.Folders;
import io.ringpipe.testing.Reboots;
import io.ringpipe.testing.Sandbox;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.TreeMap;
import java.util.logging.Logger;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * Plays an operator who copies, restores, damages and repairs a journal at random. A reader must
 * always get a true part of one history, with each gap counted or reported, and change no data.
 */
class OperatorTest {
  private static final int STEPS = 25;
  private static final int QUICK_SEEDS = 40;
  private static final Logger LOG = Logger.getLogger("io.ringpipe");
  private static final Pattern LOST_END = Pattern.compile("messages (\\d+) to (\\d+) are lost");

  /** Values are far from the small numbers that headers hold, so that each is found only once. */
  private static final long FIRST_VALUE = 1L << 40;

  @RegisterExtension final Sandbox sandbox = new Sandbox();

  /** The value of every number that was given out, and the last number that should be readable. */
  private static final class History {
    final NavigableMap<Long, Long> values;
    long lastReadable;

    History(NavigableMap<Long, Long> values, long lastReadable) {
      this.values = new TreeMap<>(values);
      this.lastReadable = lastReadable;
    }
  }

  private record Backup(Path folder, History history, int boot, boolean isCopy) {}

  private final class Operator {
    private final SplittableRandom random;
    private final String name;
    private final boolean retains;
    private final List<Backup> backups = new ArrayList<>();
    private final Map<Long, Long> timesByValue = new HashMap<>();
    private final List<String> story = new ArrayList<>();
    private History history = new History(new TreeMap<>(), 0);
    private long nextValue = FIRST_VALUE;
    private Path folder;
    private int folders;
    private int boot;

    Operator(int seed) {
      random = new SplittableRandom(seed);
      name = "seed" + seed;
      retains = random.nextBoolean();
      folder = newFolder();
    }

    private Path newFolder() {
      return sandbox.channel(name + "-" + folders++);
    }

    private Journal journal() {
      return Environments.withDisk(Reboots.diskOnBoot("boot" + boot), Journal.at(folder));
    }

    void work() throws Exception {
      Journal described = journal().capacity(8192).maxMessageSize(1024).seats(4);
      (retains ? described.retain(6 * 8192) : described).create();
      append(200);
      for (int step = 0; step < STEPS; step++) {
        switch (random.nextInt(12)) {
          case 0, 1, 2 -> append(1 + random.nextInt(250));
          case 3 -> backUp();
          case 4 -> restore();
          case 5 -> move();
          case 6 -> losePower();
          case 7 -> repair();
          default -> damage();
        }
        read();
      }
      repair();
      append(10);
      read();
    }

    private void append(int count) throws Exception {
      story.add("append " + count);
      try {
        send(count, random.nextInt(4) == 0);
      } catch (DamagedChannelException refused) {
        repair();
        send(count, false);
      }
    }

    private void send(int count, boolean syncs) throws InterruptedException {
      try (Appender appender = journal().appender()) {
        for (int i = 0; i < count; i++) {
          appender.send(message(nextValue));
          long sequence = appender.sequence();
          assertNull(
              history.values.ceilingKey(sequence), "Number " + sequence + " was given twice");
          history.values.put(sequence, nextValue++);
          history.lastReadable = sequence;
        }
        if (syncs) {
          appender.sync();
        }
      }
    }

    private boolean isWhole() {
      return attempt(journal()::verify) && journal().planRepair().isEmpty();
    }

    private void backUp() throws IOException {
      if (isWhole()) {
        boolean isCopy = random.nextBoolean();
        story.add(isCopy ? "cp to a backup" : "backup");
        Path backup = newFolder();
        if (isCopy) {
          Folders.copy(folder, backup);
        } else {
          journal().backUpTo(backup);
        }
        backups.add(
            new Backup(backup, new History(history.values, history.lastReadable), boot, isCopy));
      }
    }

    private void restore() throws Exception {
      if (backups.isEmpty()) {
        return;
      }
      Backup backup = backups.get(random.nextInt(backups.size()));
      boolean beside = random.nextInt(3) == 0;
      boolean byCopy = random.nextBoolean();
      story.add((byCopy ? "cp " : "restore ") + (beside ? "beside" : "over"));
      folder = beside ? newFolder() : folder;
      if (byCopy) {
        Folders.copy(backup.folder, folder);
      } else {
        journal().restoreFrom(backup.folder);
      }
      history = new History(backup.history.values, backup.history.lastReadable);
      // It looks like a journal after a reboot, in which later damage could pass for a torn tail.
      if (byCopy && (backup.boot != boot || boot > 0)) {
        read();
        append(1);
      }
    }

    private void move() throws IOException {
      boolean toAnotherHost = random.nextBoolean() && isWhole();
      story.add(toAnotherHost ? "copy to another host" : "copy");
      folder = Folders.copy(folder, newFolder());
      boot += toAnotherHost ? 1 : 0;
    }

    private void losePower() throws Exception {
      if (!isWhole()) {
        return;
      }
      story.add("power loss");
      long synced;
      try {
        send(1, true);
        synced = history.lastReadable;
        send(100, false);
      } catch (DamagedChannelException strayBitInUnusedRoom) {
        repair();
        return;
      }
      long torn = synced + 1 + random.nextInt(100);
      Folders.damageMessage(folder, history.values.get(torn));
      boot++;
      history = new History(history.values.headMap(torn, false), torn - 1);
      read();
      send(1, false);
      assertEquals(torn, history.lastReadable);
    }

    private void damage() throws IOException {
      List<Path> files = new ArrayList<>(FolderObject.dataFiles(folder));
      // Without its control file a journal cannot know of a lost end, so that is all that it loses.
      if (random.nextInt(10) == 0 && isWhole()) {
        Path control = FolderObject.controlFile(folder);
        story.add("lose control");
        if (random.nextBoolean()) {
          Files.delete(control);
        } else {
          Files.write(control, Arrays.copyOf(Files.readAllBytes(control), random.nextInt(2500)));
        }
        read();
        repair();
        return;
      }
      if (files.isEmpty()) {
        return;
      }
      Path file = files.get(random.nextInt(files.size()));
      int length = (int) Files.size(file);
      int offset = random.nextInt(Math.max(1, length));
      int harm = length == 0 ? 0 : random.nextInt(7);
      story.add("harm " + harm + " to " + file.getFileName() + " at " + offset);
      switch (harm) {
        case 0 -> Files.delete(file);
        case 1 -> Files.write(file, new byte[0]);
        case 2 -> Files.write(file, new byte[length]);
        case 3 -> Files.write(file, Arrays.copyOf(Files.readAllBytes(file), offset));
        case 4 ->
            Folders.write(file, offset & -512, new byte[Math.min(512, length - (offset & -512))]);
        default -> {
          byte flipped = (byte) (Files.readAllBytes(file)[offset] ^ 1 << random.nextInt(8));
          Folders.write(file, offset, new byte[] {flipped});
        }
      }
    }

    private void repair() throws IOException {
      story.add("repair");
      List<Entry> before = new ArrayList<>();
      attempt(() -> readInto(before, journal().skipDamaged(true)));
      Map<Path, ByteBuffer> old = Folders.data(folder);
      List<String> plan = journal().planRepair();
      List<String> done = journal().repair();
      story.addAll(done);
      assertEquals(plan, done.subList(0, plan.size()));
      assertEquals(List.of(), journal().planRepair());
      journal().verify();
      List<Entry> after = replay(journal());
      assertTrue(values(after).containsAll(values(before)), "The repair lost a readable message");
      assertNothingIsDestroyed(old, after);
      history =
          new History(history.values, after.isEmpty() ? 0 : after.get(after.size() - 1).sequence());
    }

    /** Every message whose bytes were in a data file is still in the journal, or is set aside. */
    private void assertNothingIsDestroyed(Map<Path, ByteBuffer> old, List<Entry> after)
        throws IOException {
      List<ByteBuffer> kept = new ArrayList<>(Folders.data(folder).values());
      try (Stream<Path> tree = Files.walk(folder)) {
        for (Path file : tree.filter(Files::isRegularFile).toList()) {
          kept.add(ByteBuffer.wrap(Files.readAllBytes(file)));
        }
      }
      Set<Long> readable = new HashSet<>(values(after));
      old.forEach(
          (path, bytes) -> {
            String text = ISO_8859_1.decode(bytes.duplicate()).toString();
            for (long value : kept.contains(bytes) ? List.<Long>of() : history.values.values()) {
              assertTrue(
                  readable.contains(value)
                      || !text.contains(new String(message(value), ISO_8859_1)),
                  "A message of " + path + " is gone");
            }
          });
    }

    private void read() throws IOException {
      Map<Path, ByteBuffer> before = Folders.data(folder);
      boolean verified = attempt(journal()::verify);
      boolean readToTheEnd = check(journal());
      check(journal().skipDamaged(true));
      assertTrue(readToTheEnd || !verified, "A reader found damage that verify did not");
      if (verified) {
        assertTrue(journal().lastSequence() >= history.lastReadable);
      }
      if (FolderObject.isAt(folder)) {
        attempt(journal()::readers);
      }
      assertEquals(before, Folders.data(folder), "Reading changed data");
    }

    /** Reads all, and tells whether no damage was reported. */
    private boolean check(Journal journal) {
      List<Entry> entries = new ArrayList<>();
      NavigableMap<Long, Long> lostEnds = new TreeMap<>();
      boolean unreported = attempt(() -> readInto(entries, journal, lostEnds));
      Entry last = null;
      for (Entry entry : entries) {
        assertEquals(history.values.get(entry.sequence()), entry.value(), "Not true: " + entry);
        if (last != null) {
          assertEquals(entry.sequence() - last.sequence() - 1, entry.lostBefore(), "" + entry);
        }
        assertEquals(
            timesByValue.computeIfAbsent(entry.value(), any -> entry.time()), entry.time());
        last = entry;
      }
      if (unreported && history.lastReadable > 0 && last != null) {
        long accountedFor = lostEnds.getOrDefault(last.sequence() + 1, last.sequence());
        assertTrue(last.sequence() <= history.lastReadable, "Beyond the end: " + last);
        assertTrue(accountedFor >= history.lastReadable, "The end was lost in silence: " + last);
      }
      return unreported && lostEnds.isEmpty();
    }

    /** Also collects the first and last number of each loss that the reader warns of. */
    private void readInto(List<Entry> entries, Journal journal, Map<Long, Long> lostEnds) {
      LOG.setFilter(
          warning -> {
            Matcher loss = LOST_END.matcher(warning.getMessage());
            if (loss.find()) {
              lostEnds.put(Long.valueOf(loss.group(1)), Long.valueOf(loss.group(2)));
            }
            return false;
          });
      try {
        readInto(entries, journal);
      } finally {
        LOG.setFilter(null);
      }
    }

    private void readInto(List<Entry> entries, Journal journal) {
      try (JournalReader reader = journal.reader()) {
        // No wait and no check for failures, as with "recv --timeout 0".
        while (reader.poll((bytes, at, length) -> entries.add(entry(reader, bytes, at, length)), 50)
            > 0) {}
      }
    }

    private boolean attempt(Runnable call) {
      try {
        call.run();
        return true;
      } catch (DamagedChannelException reported) {
        assertTrue(reported.getMessage().contains("ringpipe repair"), reported.getMessage());
        return false;
      }
    }
  }

  private void play(int firstSeed, int lastSeed) throws IOException {
    for (int seed = firstSeed; seed <= lastSeed; seed++) {
      Operator operator = new Operator(seed);
      try {
        operator.work();
      } catch (Exception | AssertionError e) {
        throw new AssertionError("Seed " + seed + ": " + e + " after " + operator.story, e);
      }
      for (int number = 0; number < operator.folders; number++) {
        BridgeFolders.deleteTree(sandbox.channel(operator.name + "-" + number));
      }
    }
  }

  @Test
  void aReaderGetsATruePartOfOneHistory() throws IOException {
    play(1, QUICK_SEEDS);
  }

  /**
   * In the first two, damage reaches the end. In the third a repair finds no data file, and in the
   * last retention meets a missing file.
   */
  @ParameterizedTest
  @ValueSource(ints = {41, 47, 556, 592})
  void theSameInRareHistories(int seed) throws IOException {
    play(seed, seed);
  }

  @Test
  @Tag("long")
  void theSameOverManySeeds() throws IOException {
    play(QUICK_SEEDS + 1, Integer.getInteger("operator.seeds", 1000));
  }
}
