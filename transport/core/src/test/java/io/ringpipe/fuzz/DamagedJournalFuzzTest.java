package io.ringpipe.fuzz;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.ringpipe.EndClosedException;
import io.ringpipe.RingpipeException;
import io.ringpipe.journal.Appender;
import io.ringpipe.journal.Journal;
import io.ringpipe.journal.JournalReader;
import io.ringpipe.testing.Entries;
import io.ringpipe.testing.Entries.Entry;
import io.ringpipe.testing.Environments;
import io.ringpipe.testing.Fuzzed;
import io.ringpipe.testing.Reboots;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;
import java.util.function.Supplier;
import java.util.stream.Stream;

/**
 * Verifies, reads and appends to a damaged journal. An input is the choice of a file, a byte that
 * says whether the machine has restarted, and then the {@link Damage}.
 */
public class DamagedJournalFuzzTest extends Fuzzed {
  private static final int SEEDS = 150;
  private static final int SYNCED = 110;
  private static final int SENT = 150;

  private final Map<Path, byte[]> images = new TreeMap<>();

  private static Journal journal(String boot) {
    return Environments.withDisk(Reboots.diskOnBoot(boot), Journal.at(folder().resolve("damaged")));
  }

  @Override
  protected List<byte[]> seeds() throws Exception {
    Journal journal = journal("first").capacity(4096).maxMessageSize(256).seats(4).retain(1 << 16);
    try (Appender appender = journal.appender();
        JournalReader named = journal.reader("risk")) {
      Entries.append(appender, 1, 60);
      appender.claim(40).close();
      Entries.append(appender, 61, SYNCED);
      appender.sync();
      Entries.append(appender, SYNCED + 1, SENT);
      Entries.poll(named, 70);
    }
    assertEquals(SENT, journal.verify());
    for (Path file : filesIn(journal.path())) {
      images.put(file, Files.readAllBytes(file));
    }
    Random random = new Random(1);
    List<byte[]> seeds = new ArrayList<>();
    for (int i = 0; i < SEEDS; i++) {
      int cut = i % 16 == 0 ? Character.BYTES : 0;
      byte[] seed = new byte[2 + random.nextInt(1, 5) * Damage.EDIT_LENGTH + cut];
      random.nextBytes(seed);
      seeds.add(seed);
    }
    return seeds;
  }

  @Override
  protected void check(byte[] input) throws IOException {
    if (input.length < 2) {
      return;
    }
    ByteBuffer choices = Damage.littleEndian(input);
    List<Path> files = List.copyOf(images.keySet());
    // The control file sorts last, and gets the choices that are left over.
    Path victim = files.get(Math.min(files.size() - 1, choices.get() & 7));
    Journal journal = journal((choices.get() & 3) == 0 ? "second" : "first");
    for (Path file : filesIn(journal.path())) {
      if (!images.containsKey(file)) {
        Files.delete(file);
      }
    }
    // In place, since a journal with another control file is taken for a copy, and recovered.
    for (Path file : files) {
      byte[] sound = images.get(file);
      DamagedFileFuzzTest.plant(file, file.equals(victim) ? Damage.apply(sound, choices) : sound);
    }
    visit(journal);
  }

  private static void visit(Journal journal) {
    attempt(journal, journal::verify);
    attempt(journal, journal::readers);
    Journal skipping = journal.skipDamaged(true);
    read(journal, journal::reader);
    read(journal, skipping::reader);
    read(journal, skipping.startAt(SYNCED)::reader);
    read(journal, skipping.startAt(Instant.EPOCH)::reader);
    read(journal, () -> skipping.reader("risk"));
    attempt(
        journal,
        () -> {
          try (Appender appender = journal.appender()) {
            for (int value = SENT + 1; value <= SENT + 60; value++) {
              appender.trySend(Entries.message(value));
            }
            appender.sync();
          }
        });
    read(journal, skipping::reader);
    attempt(journal, journal::verify);
  }

  /** Whatever is delivered must be whole, and in the order in which it was sent. */
  private static void read(Journal journal, Supplier<JournalReader> opener) {
    attempt(
        journal,
        () -> {
          try (JournalReader reader = opener.get()) {
            Entry last = null;
            for (Entry entry : Entries.drain(reader)) {
              assertTrue(
                  last == null
                      || (entry.value() > last.value() && entry.sequence() > last.sequence()),
                  entry + " follows " + last);
              last = entry;
            }
          }
        });
  }

  private static void attempt(Journal journal, Runnable call) {
    try {
      call.run();
    } catch (RingpipeException documented) {
      assertFalse(documented instanceof EndClosedException, "Nobody closed the end");
      assertTrue(documented.getMessage().contains(journal.path().toString()), documented::toString);
    }
  }

  private static List<Path> filesIn(Path folder) throws IOException {
    try (Stream<Path> files = Files.list(folder)) {
      return files.toList();
    }
  }
}
