package io.ringpipe.journal;

import static io.ringpipe.testing.Entries.append;
import static io.ringpipe.testing.Entries.drain;
import static io.ringpipe.testing.Entries.poll;
import static io.ringpipe.testing.Entries.range;
import static io.ringpipe.testing.Entries.replay;
import static io.ringpipe.testing.Entries.values;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.ringpipe.DamagedChannelException;
import io.ringpipe.MessageTooLargeException;
import io.ringpipe.Peer;
import io.ringpipe.SeatUnavailableException;
import io.ringpipe.inspect.Status;
import io.ringpipe.internal.file.Disk;
import io.ringpipe.internal.file.FolderObject;
import io.ringpipe.internal.journal.storage.DataFiles;
import io.ringpipe.testing.Entries;
import io.ringpipe.testing.Entries.Entry;
import io.ringpipe.testing.Environments;
import io.ringpipe.testing.Folders;
import io.ringpipe.testing.Reboots;
import io.ringpipe.testing.Sandbox;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** What backups, restores and repairs keep beside the messages, and what they refuse. */
@Tag("contract")
class BackupAndRepairTest {
  @RegisterExtension final Sandbox sandbox = new Sandbox();
  private Journal journal;
  private Path backup;

  @BeforeEach
  void fill() {
    journal = Entries.small(sandbox.channel("trades")).seats(8);
    backup = sandbox.scratch("backup");
    append(journal, 1, 300);
    try (JournalReader reader = journal.reader("risk")) {
      poll(reader, 20);
    }
  }

  private Path dataFile(int index) {
    return DataFiles.pathOf(journal.path(), index);
  }

  @Test
  void aBackupOfALiveJournalIsAWholePrefixWithItsTimesAndReaders() throws Exception {
    Appender holder = sandbox.keep(journal.appender());
    holder.claim(8);
    append(journal, 301, 310);
    assertEquals(300, journal.backUpTo(backup));
    assertEquals(replay(journal), replay(Journal.at(backup)));
    assertEquals(range(21, 300), values(drain(sandbox.keep(Journal.at(backup).reader("risk")))));
    assertThrows(IllegalArgumentException.class, () -> journal.backUpTo(backup));
  }

  @Test
  void aRestoreTakesOtherSizesAndSetsTheOldJournalAside() throws Exception {
    journal.backUpTo(backup);
    List<Entry> saved = replay(journal);
    Journal larger = Journal.at(journal.path()).capacity(1 << 16);
    try (Appender open = journal.appender()) {
      append(open, 301, 400);
      assertThrows(SeatUnavailableException.class, () -> larger.restoreFrom(backup));
    }
    assertEquals(300, larger.restoreFrom(backup));
    assertEquals(saved, replay(larger));
    assertEquals(1, FolderObject.dataFiles(journal.path()).size());
    try (Stream<Path> aside = Files.list(journal.path().resolve("set-aside"))) {
      assertEquals(400, Journal.at(aside.findAny().orElseThrow()).verify());
    }
  }

  @Test
  void aRestoreThatCannotHoldTheMessagesChangesNothing() throws Exception {
    journal.backUpTo(backup);
    Map<Path, ByteBuffer> before = Folders.data(journal.path());
    Journal narrow = Journal.at(journal.path()).maxMessageSize(16);
    assertThrows(MessageTooLargeException.class, () -> narrow.restoreFrom(backup));
    assertEquals(before, Folders.data(journal.path()));
    assertEquals(List.of(), journal.planRepair());
  }

  @Test
  void aRestoreThatStopsAtAnySyncLeavesTheOldJournalOrOneThatARepairFinishes() throws Exception {
    journal.backUpTo(backup);
    for (int failAt = 1; ; failAt++) {
      Path folder = Folders.copy(journal.path(), sandbox.channel("attempt" + failAt));
      append(Journal.at(folder), 301, 301);
      int[] left = {failAt};
      Disk dying =
          new Disk() {
            @Override
            public void syncFolder(Path synced) {
              if (--left[0] == 0) {
                throw new OutOfMemoryError("stands for a death");
              }
            }
          };
      try {
        Environments.withDisk(dying, Journal.at(folder)).restoreFrom(backup);
        assertTrue(failAt > 8, "Only " + failAt + " steps were tried");
        return;
      } catch (OutOfMemoryError died) {
        Journal.at(folder).repair();
        List<Long> values = values(replay(Journal.at(folder)));
        assertTrue(values.equals(range(1, 300)) || values.equals(range(1, 301)), "At " + failAt);
      }
    }
  }

  @Test
  void withItsOldestFilesGoneAJournalCanBeLookedAtAndARepairCountsTheLoss() throws Exception {
    Files.delete(dataFile(0));
    Files.delete(dataFile(1));
    Status status = Status.at(journal.path()).orElseThrow();
    assertTrue(status.damage().orElseThrow().contains(dataFile(0) + " is missing"));
    assertEquals(300, status.sent());
    assertEquals(21, journal.readers().get(0).nextSequence());
    journal.repair();
    Entry first = poll(sandbox.keep(journal.reader("risk")), 1).get(0);
    assertEquals(first.value() - 21, first.lostBefore());
    assertEquals(Optional.empty(), Status.at(journal.path()).orElseThrow().damage());
  }

  @Test
  void aControlFileThatWasCutShortKeepsTheReadersThatAreLeftInIt() throws Exception {
    Path control = FolderObject.controlFile(journal.path());
    Files.write(
        control, Arrays.copyOf(Files.readAllBytes(control), (int) Files.size(control) - 700));
    String advice = assertThrows(DamagedChannelException.class, journal::verify).getMessage();
    assertTrue(advice.contains("ringpipe repair") && !advice.contains("remove"), advice);
    journal.repair();
    assertEquals(range(21, 300), values(drain(sandbox.keep(journal.reader("risk")))));
  }

  @Test
  void aJournalWithTheDefaultSizesGetsThemBackWithANewControlFile() throws Exception {
    Journal plain = Journal.at(sandbox.channel("plain"));
    append(plain, 1, 10);
    Files.delete(FolderObject.controlFile(plain.path()));
    plain.repair();
    assertEquals(10, plain.capacity(64 << 20).maxMessageSize(1 << 20).verify());
  }

  @Test
  void aRepairIsRefusedWhileAnEndIsOpen() {
    sandbox.keep(journal.reader());
    assertThrows(SeatUnavailableException.class, journal::repair);
  }

  @Test
  void anEmptyFileWithTheNextNameStopsAppendsOnlyUntilItIsRemoved() throws Exception {
    Path next = Files.createFile(dataFile(FolderObject.dataFiles(journal.path()).size()));
    Appender appender = sandbox.keep(journal.appender());
    assertThrows(DamagedChannelException.class, () -> append(appender, 301, 400));
    Files.delete(next);
    append(appender, journal.lastSequence() + 1, 400);
    assertEquals(range(1, 400), values(replay(journal)));
  }

  @Test
  void aRecoverySetsTheTornTailAsideAndNoReaderDoes() throws Exception {
    Folders.damageMessage(journal.path(), 250);
    Journal rebooted = Environments.withDisk(Reboots.diskOnBoot("later"), journal);
    Map<Path, ByteBuffer> before = Folders.data(journal.path());
    JournalReader reader = sandbox.keep(rebooted.reader("risk"));
    assertEquals(range(21, 249), values(drain(reader)));
    assertEquals(before, Folders.data(journal.path()));

    append(rebooted, 1250, 1251);
    assertEquals(range(1250, 1251), values(drain(reader)));
    Status status = Status.at(journal.path()).orElseThrow();
    assertEquals(OptionalLong.of(1), status.figure("set_aside_folders"));
    assertTrue(
        status.ends().stream()
            .anyMatch(end -> end.role().equals("reader") && end.state() == Peer.State.ATTACHED));
  }
}
