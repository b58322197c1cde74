package io.ringpipe.journal;

import static io.ringpipe.testing.Entries.append;
import static io.ringpipe.testing.Entries.message;
import static io.ringpipe.testing.Entries.range;
import static io.ringpipe.testing.Entries.replay;
import static io.ringpipe.testing.Entries.values;
import static io.ringpipe.testing.Reboots.diskOnBoot;
import static io.ringpipe.testing.Reboots.overwrite;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;

import io.ringpipe.ChannelIoException;
import io.ringpipe.DamagedChannelException;
import io.ringpipe.internal.file.Disk;
import io.ringpipe.internal.file.FolderObject;
import io.ringpipe.internal.journal.storage.CheckpointTable;
import io.ringpipe.internal.journal.storage.Records;
import io.ringpipe.internal.os.SharedFile;
import io.ringpipe.testing.Entries;
import io.ringpipe.testing.Environments;
import io.ringpipe.testing.Sandbox;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** What the first opener does after the machine has restarted. */
class RestartTest {
  @RegisterExtension final Sandbox sandbox = new Sandbox();
  private Journal journal;

  @BeforeEach
  void describe() {
    journal = onBoot("first", Entries.small(sandbox.channel("trades")).seats(4));
  }

  private static Journal onBoot(String bootId, Journal journal) {
    return Environments.withDisk(diskOnBoot(bootId), journal);
  }

  private Path dataFile(int index) {
    return FolderObject.dataFiles(journal.path()).get(index);
  }

  private void appendAndSync(long first, long last) {
    try (Appender appender = journal.appender()) {
      append(appender, first, last);
      appender.sync();
    }
  }

  @Test
  void theMessagesAfterADeadClaimAreKeptIfTheirAppenderClosed() throws Exception {
    try (Appender survivor = journal.appender()) {
      Appender victim = journal.appender();
      victim.claim(100);
      append(survivor, 1, 100);
      victim.close();
    }
    assertEquals(range(1, 100), values(replay(onBoot("second", journal))));
  }

  @Test
  void withNoBootIdAClaimBeforeACheckpointIsKnownToBeStale() throws Exception {
    append(journal, 1, 100);
    overwrite(dataFile(0), 320, Records.claim(Records.roomFor(message(1).length), 1));
    assertEquals(List.of(), replay(onBoot(null, journal)));
  }

  @Test
  void aControlFileThatHasLostItsWordsCostsNoData() throws Exception {
    appendAndSync(1, 200);
    List<Path> files = FolderObject.dataFiles(journal.path());
    overwrite(FolderObject.controlFile(journal.path()), 1024 + 4 * 256 + 128, 0);
    assertThrows(DamagedChannelException.class, onBoot("second", journal)::appender);
    assertEquals(files, FolderObject.dataFiles(journal.path()));
  }

  @Test
  void aMissingOldestFileKeepsNoAppenderOut() throws Exception {
    appendAndSync(1, 200);
    Files.delete(dataFile(0));
    append(onBoot("second", journal), 201, 202);
    assertEquals(range(199, 202), values(replay(onBoot("second", journal).startAt(199))));
  }

  @Test
  void retentionPassesAFileWhoseIndexIsDamaged() throws Exception {
    journal = journal.retain(4 * 4096);
    appendAndSync(1, 130);
    overwrite(dataFile(1), CheckpointTable.OFFSET + 8, -1);
    append(journal, 131, 500);
    assertEquals(4, FolderObject.dataFiles(journal.path()).size());
    assertEquals(range(490, 500), values(replay(journal.startAt(490))));
  }

  @Test
  void afterAFailedSyncNoneSucceedsUntilARecovery() {
    AtomicBoolean failing = new AtomicBoolean();
    Disk disk =
        new Disk() {
          @Override
          public boolean isInMemory(Path folder) {
            return false;
          }

          @Override
          public void sync(Path path, SharedFile file, int offset, int length) throws IOException {
            if (failing.getAndSet(false)) {
              throw new IOException("Input/output error");
            }
          }
        };
    Journal flaky = Environments.withDisk(disk, journal);
    try (Appender first = flaky.appender();
        Appender second = flaky.appender()) {
      append(first, 1, 1);
      failing.set(true);
      assertThrows(ChannelIoException.class, first::sync);
      assertThrows(ChannelIoException.class, first::sync);
      assertThrows(ChannelIoException.class, second::sync);
    }
    appendAndSync(2, 2);
    assertEquals(2, journal.verify());
  }
}
