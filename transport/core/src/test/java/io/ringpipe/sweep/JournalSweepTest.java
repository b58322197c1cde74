package io.ringpipe.sweep;

import static io.ringpipe.testing.Entries.append;
import static io.ringpipe.testing.Entries.drain;
import static io.ringpipe.testing.Entries.message;
import static io.ringpipe.testing.Entries.poll;
import static io.ringpipe.testing.Entries.range;
import static io.ringpipe.testing.Entries.replay;
import static io.ringpipe.testing.Entries.sequences;
import static io.ringpipe.testing.Entries.values;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.ringpipe.Claim;
import io.ringpipe.SeatUnavailableException;
import io.ringpipe.internal.file.Creator;
import io.ringpipe.internal.file.Disk;
import io.ringpipe.internal.file.Folder;
import io.ringpipe.internal.file.FolderObject;
import io.ringpipe.journal.Appender;
import io.ringpipe.journal.Journal;
import io.ringpipe.journal.JournalReader;
import io.ringpipe.sweep.Sweep.Race;
import io.ringpipe.sweep.Sweep.Scene;
import io.ringpipe.testing.Entries;
import io.ringpipe.testing.Entries.Entry;
import io.ringpipe.testing.Environments;
import io.ringpipe.testing.Sandbox;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.function.Executable;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Kills and pauses a journal's users at each access, while the others go on. */
class JournalSweepTest {
  private static final long VICTIMS = 1_000_000;
  private static final int TWO_FILES = 2 * 4096;

  /** So long that a file holds three, which keeps the walks, and so the sweeps, short. */
  private static final int LONG = 1024;

  @RegisterExtension final Sandbox sandbox = new Sandbox();

  private Path path() {
    return sandbox.channel("swept");
  }

  private static Journal journal(Stage stage) {
    return stage.staged(Entries.small(stage.path).seats(6));
  }

  /** Sends a message that takes a third of a file. */
  private static boolean trySendLong(Appender appender, long value) {
    try (Claim claim = appender.tryClaim(LONG)) {
      if (claim != null) {
        claim.buffer().putBytes(0, message(value));
        claim.commit(message(value).length);
      }
      return claim != null;
    }
  }

  private static void sendLong(Stage stage, Appender appender, long first, long last) {
    for (long value = first; value <= last; value++) {
      stage.makePatrolsDue();
      assertTrue(trySendLong(appender, value), "Full at " + value);
    }
  }

  /** Sends as many as there is room for, up to a count, and returns the last value sent. */
  private static long offerLong(Stage stage, Appender appender, long last, int count) {
    long sent = last;
    stage.makePatrolsDue();
    while (sent < last + count && trySendLong(appender, sent + 1)) {
      sent++;
    }
    return sent;
  }

  private static List<Long> withoutVictims(List<Entry> entries) {
    return values(entries).stream().filter(value -> value != VICTIMS).toList();
  }

  /** Checks that the victim's message came at most once, and once if its send returned. */
  private static void checkVictim(List<Entry> entries, boolean returned) {
    int count = Collections.frequency(values(entries), VICTIMS);
    assertTrue(
        count == 1 || (count == 0 && !returned), "The victim's message came " + count + " times");
  }

  @ParameterizedTest(name = "after {0} messages")
  @ValueSource(ints = {1, 3})
  void anAppendAndARoll(int before) {
    Sweep.everyFate(
        path(),
        stage -> {
          Journal journal = journal(stage);
          Appender other = stage.keep(journal.appender());
          sendLong(stage, other, 1, before);
          Appender victim = stage.keep(journal.appender());
          JournalReader reader = stage.keep(journal.reader());
          List<Entry> live = new ArrayList<>();
          boolean[] returned = {false};
          long[] last = {before};
          return new Scene(
              () ->
                  returned[0] =
                      before == 1 ? victim.trySend(message(VICTIMS)) : trySendLong(victim, VICTIMS),
              () -> Actor.posthumously(victim),
              () -> {
                sendLong(stage, other, last[0] + 1, last[0] += 7);
                live.addAll(drain(reader));
              },
              () -> {
                sendLong(stage, other, last[0] + 1, last[0] += 4);
                live.addAll(drain(reader));
                assertEquals(range(1, last[0]), withoutVictims(live));
                assertEquals(range(1, live.size()), sequences(live));
                checkVictim(live, returned[0]);
                assertEquals(live, replay(journal));
                assertEquals(
                    live.subList(live.size() - 1, live.size()),
                    replay(journal.startAt(live.size())));
                assertEquals(live.size(), journal.verify());
                assertEquals(
                    List.of(), Folder.files(stage.path).stream().filter(Creator::isDraft).toList());
              });
        });
  }

  @Test
  void retention() {
    Sweep.everyFate(
        path(),
        stage -> {
          Journal journal = journal(stage).retain(TWO_FILES);
          JournalReader reader = stage.keep(journal.reader("risk"));
          Appender other = stage.keep(journal.appender());
          sendLong(stage, other, 1, 6);
          List<Entry> live = new ArrayList<>(drain(reader));
          Appender victim = stage.keep(journal.appender());
          boolean[] returned = {false};
          long[] last = {6};
          return new Scene(
              () -> returned[0] = trySendLong(victim, VICTIMS),
              () -> Actor.posthumously(victim),
              () -> {
                for (int round = 0; round < 4; round++) {
                  last[0] = offerLong(stage, other, last[0], 3);
                  live.addAll(drain(reader));
                }
              },
              () -> {
                for (int round = 0; round < 3; round++) {
                  live.addAll(drain(reader));
                  sendLong(stage, other, last[0] + 1, last[0] += 2);
                }
                live.addAll(drain(reader));
                assertEquals(range(1, last[0]), withoutVictims(live));
                assertEquals(range(1, live.size()), sequences(live));
                checkVictim(live, returned[0]);
                assertEquals(2, FolderObject.dataFiles(stage.path).size());
              });
        });
  }

  @Test
  void aNamedReadersSave() {
    Sweep.everyFate(
        path(),
        stage -> {
          Journal journal = journal(stage).retain(TWO_FILES);
          JournalReader victim = stage.keep(journal.reader("risk"));
          Appender appender = stage.keep(journal.appender());
          sendLong(stage, appender, 1, 6);
          poll(victim, 2);
          List<Long> begun = new ArrayList<>();
          List<Long> finished = new ArrayList<>();
          long[] last = {6};
          return new Scene(
              () ->
                  victim.poll(
                      (buffer, offset, length) -> {
                        begun.add(victim.sequence());
                        Actor.reached(Access.USER_CODE);
                        finished.add(Entries.entry(victim, buffer, offset, length).value());
                      },
                      2),
              () -> Actor.posthumously(victim),
              () -> last[0] = offerLong(stage, appender, last[0], 9),
              () -> {
                victim.close();
                last[0] = offerLong(stage, appender, last[0], 9);
                List<Entry> rest = drain(stage.keep(journal.reader("risk")));
                long first = rest.get(0).value();
                assertTrue(
                    first >= 2 + finished.size() && first <= 3 + finished.size(),
                    "It goes on at " + first + " after " + finished);
                assertEquals(range(first, last[0]), values(rest));
                rest.forEach(
                    it ->
                        assertTrue(
                            it.redelivered() || !begun.contains(it.sequence()),
                            "Not flagged: " + it));
                assertFalse(rest.get(1).redelivered());
              });
        });
  }

  @ParameterizedTest(name = "the appender is paused: {0}")
  @ValueSource(booleans = {false, true})
  void aNewNameRacesWithRetention(boolean appenderIsPaused) {
    Sweep.inEveryGap(
        path(),
        stage -> {
          Journal journal = journal(stage).retain(TWO_FILES);
          Appender appender = stage.keep(journal.appender());
          sendLong(stage, appender, 1, 6);
          JournalReader[] reader = {null};
          List<Entry> live = new ArrayList<>();
          long[] last = {6};
          Executable open =
              () -> {
                reader[0] = stage.keep(journal.reader("risk"));
                live.addAll(poll(reader[0], 1));
              };
          Executable send = () -> last[0] = offerLong(stage, appender, last[0], 1);
          return new Race(
              appenderIsPaused ? send : open,
              appenderIsPaused ? open : send,
              () -> {
                // Its successor has no file mapped, and so finds out what was removed.
                reader[0].close();
                live.addAll(drain(stage.keep(journal.reader("risk"))));
                assertEquals(range(live.get(0).value(), last[0]), values(live));
                assertEquals(0, live.stream().mapToLong(Entry::lostBefore).sum());
              });
        });
  }

  @Test
  void twoOpenOneNewName() {
    Sweep.inEveryGap(
        path(),
        stage -> {
          Journal journal = journal(stage);
          journal.create();
          AtomicInteger holders = new AtomicInteger();
          Executable open =
              () -> {
                try {
                  stage.keep(journal.reader("risk"));
                  holders.incrementAndGet();
                } catch (SeatUnavailableException taken) {
                  // The other has it.
                }
              };
          return new Race(
              open,
              open,
              () -> {
                assertEquals(1, holders.get());
                assertEquals(1, journal.readers().size());
              });
        });
  }

  @Test
  void aReaderOpensWhileItsFilesAreRemoved() {
    Sweep.inEveryGap(
        path(),
        stage -> {
          Journal journal = journal(stage).retain(TWO_FILES);
          Appender appender = stage.keep(journal.appender());
          sendLong(stage, appender, 1, 5);
          JournalReader[] reader = {null};
          List<Entry> live = new ArrayList<>();
          return new Race(
              () -> {
                reader[0] = stage.keep(journal.reader());
                live.addAll(poll(reader[0], 5));
              },
              () -> sendLong(stage, appender, 6, 20),
              () -> {
                live.addAll(drain(reader[0]));
                for (int i = 1; i < live.size(); i++) {
                  assertEquals(
                      live.get(i - 1).value() + 1 + live.get(i).lostBefore(), live.get(i).value());
                }
                assertEquals(values(live), sequences(live));
                assertEquals(20, live.get(live.size() - 1).value());
              });
        });
  }

  @Test
  void aCreatorDies() {
    Sweep.run(
        path(),
        Sweep.Fate.DIES,
        Access::isCrashPoint,
        stage -> {
          Journal journal = journal(stage);
          return new Scene(
              () -> journal.reader("risk").close(),
              () -> {},
              () -> {},
              () -> {
                append(journal, 1, 3);
                assertEquals(range(1, 3), values(drain(stage.keep(journal.reader("risk")))));
                assertEquals(1, journal.readers().size());
              });
        });
  }

  @Test
  void aRecoveryDies() {
    Sweep.run(
        path(),
        Sweep.Fate.DIES,
        Access::isCrashPoint,
        stage -> {
          Journal journal = journal(stage);
          try (Appender appender = journal.appender();
              JournalReader reader = journal.reader("risk")) {
            sendLong(stage, appender, 1, 10);
            drain(reader);
          }
          // The fifth message is torn, and the machine has restarted.
          tearSecondMessageOfSecondFile(stage.path);
          Journal restarted =
              Environments.in(
                  stage.environment(
                      new Disk() {
                        @Override
                        public Optional<String> bootId() {
                          return Optional.of("another");
                        }
                      }),
                  journal);
          return new Scene(
              () -> stage.keep(restarted.appender()),
              () -> {},
              () -> {},
              () -> {
                sendLong(stage, stage.keep(restarted.appender()), 105, 111);
                List<Entry> entries = replay(restarted);
                assertEquals(
                    Stream.concat(range(1, 4).stream(), range(105, 111).stream()).toList(),
                    values(entries));
                assertEquals(11, restarted.verify());
                assertEquals(entries.subList(4, 11), drain(stage.keep(restarted.reader("risk"))));
              });
        });
  }

  private static void tearSecondMessageOfSecondFile(Path folder) {
    try (RandomAccessFile file =
        new RandomAccessFile(FolderObject.dataFiles(folder).get(1).toFile(), "rw")) {
      file.seek(320 + (24 + LONG) + 24);
      file.write(0xff);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
