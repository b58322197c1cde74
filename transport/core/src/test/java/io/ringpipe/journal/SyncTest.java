package io.ringpipe.journal;

import static io.ringpipe.testing.Entries.append;
import static io.ringpipe.testing.Entries.range;
import static io.ringpipe.testing.Entries.replay;
import static io.ringpipe.testing.Entries.values;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertInstanceOf;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;
import static org.junit.jupiter.api.Assumptions.assumeFalse;

import io.ringpipe.ChannelIoException;
import io.ringpipe.Claim;
import io.ringpipe.RingpipeException;
import io.ringpipe.internal.file.Disk;
import io.ringpipe.internal.file.FolderObject;
import io.ringpipe.internal.os.SharedFile;
import io.ringpipe.testing.Await;
import io.ringpipe.testing.Background;
import io.ringpipe.testing.Entries;
import io.ringpipe.testing.Environments;
import io.ringpipe.testing.Folders;
import io.ringpipe.testing.Sandbox;
import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class SyncTest {
  @RegisterExtension final Sandbox sandbox = new Sandbox();
  private final AtomicInteger dataSyncs = new AtomicInteger();

  private final Set<Path> synced = ConcurrentHashMap.newKeySet();
  private volatile Runnable duringSync = () -> {};
  private volatile Closeable duringFolderSync = () -> {};

  private final Disk disk =
      new Disk() {
        @Override
        public boolean isInMemory(Path folder) {
          return false;
        }

        @Override
        public void sync(Path path, SharedFile file, int offset, int length) {
          synced.add(path);
          if (path.toString().endsWith(FolderObject.DATA_SUFFIX)) {
            dataSyncs.incrementAndGet();
            duringSync.run();
          }
        }

        @Override
        public void syncFolder(Path folder) throws IOException {
          duringFolderSync.close();
        }
      };

  private Journal counted() {
    return Environments.withDisk(disk, Journal.at(sandbox.channel("trades")));
  }

  @Test
  void oneSyncServesEveryAppender() {
    Appender first = sandbox.keep(counted().appender());
    Appender second = sandbox.keep(counted().appender());
    append(first, 1, 10);
    append(second, 11, 20);
    dataSyncs.set(0);
    first.sync();
    assertEquals(1, dataSyncs.get());
    second.sync();
    assertEquals(1, dataSyncs.get());
  }

  @Test
  void aDurableAppenderSyncsEachSend() {
    Appender appender = sandbox.keep(counted().durable(true).appender());
    dataSyncs.set(0);
    append(appender, 1, 7);
    assertEquals(7, dataSyncs.get());
  }

  @Test
  void itWaitsForAClaimBeforeItsMessagesAndForNoneAfter() throws Exception {
    Appender appender = sandbox.keep(counted().appender());
    append(appender, 1, 1);
    Claim claim = sandbox.keep(counted().appender()).claim(8);
    appender.sync();
    append(appender, 2, 2);
    Thread.currentThread().interrupt();
    assertThrows(ChannelIoException.class, appender::sync);
    assertTrue(Thread.interrupted());
    claim.close();
    dataSyncs.set(0);
    appender.sync();
    assertEquals(1, dataSyncs.get());
  }

  @Test
  void aSharedDurableAppenderKeepsItsLimitsBehindAnOpenClaim() throws Exception {
    Claim claim = sandbox.keep(counted().appender()).claim(8);
    Appender shared = sandbox.keep(counted().durable(true).sharedSender());
    Background<Boolean> blocked =
        Background.start(() -> shared.send(new byte[1], 1, TimeUnit.DAYS)).awaitAsleep();
    assertFalse(shared.trySend(new byte[1]));
    assertFalse(shared.send(new byte[1], 1, TimeUnit.MILLISECONDS));
    blocked.thread().interrupt();
    assertInstanceOf(InterruptedException.class, blocked.failure());
    claim.close();
    append(shared, 1, 1);
    assertEquals(List.of(1L), values(replay(counted())));
  }

  @Test
  void theThreadsOfASharedAppenderSendWhileOneSyncsAndShareTheNextSync() throws Exception {
    Appender shared = sandbox.keep(counted().durable(true).sharedSender());
    dataSyncs.set(0);
    CountDownLatch slowDisk = new CountDownLatch(1);
    duringSync = () -> Await.until("the disk goes on", () -> slowDisk.getCount() == 0);
    List<Background<Boolean>> senders = new ArrayList<>();
    for (int thread = 1; thread <= 4; thread++) {
      int sent = thread;
      senders.add(Background.start(() -> shared.trySend(Entries.message(sent))));
      Await.until("it is sent", () -> counted().lastSequence() == sent && dataSyncs.get() == 1);
    }
    slowDisk.countDown();
    for (Background<Boolean> sender : senders) {
      assertTrue(sender.result());
    }
    assertEquals(2, dataSyncs.get());
  }

  @ParameterizedTest
  @ValueSource(strings = {"control", "0000000000.data"})
  void aDurableSendIntoADeletedFileFails(String name) throws Exception {
    Appender appender = sandbox.keep(counted().durable(true).appender());
    append(appender, 1, 1);
    Files.delete(appender.path().resolve(name));
    assertThrows(RingpipeException.class, () -> append(appender, 2, 2));
  }

  @Test
  void aCopyIsSyncedFromItsOldestFile() throws Exception {
    Journal original = counted().capacity(4096).durable(true);
    append(original, 1, 200);
    Path copy = Folders.copy(original.path(), sandbox.channel("copy"));
    append(Environments.withDisk(disk, Journal.at(copy)).durable(true), 201, 201);
    assertTrue(synced.containsAll(FolderObject.dataFiles(copy)), synced.toString());
  }

  @Test
  void aFolderThatCannotBeOpenedFailsOneSyncAndAFailedRecoveryIsRemembered() throws Exception {
    Journal journal = counted().capacity(4096);
    try (Appender appender = journal.appender()) {
      append(appender, 1, 200);
      duringFolderSync = () -> Disk.SYSTEM.syncFolder(sandbox.scratch("absent"));
      assertThrows(ChannelIoException.class, appender::sync);
      duringFolderSync = () -> {};
      appender.sync();
    }
    Journal copy =
        Environments.withDisk(
            disk, Journal.at(Folders.copy(journal.path(), sandbox.channel("copy"))));
    duringFolderSync =
        () -> {
          throw new IOException("Input/output error");
        };
    assertThrows(ChannelIoException.class, copy::appender);
    duringFolderSync = () -> {};
    assertThrows(ChannelIoException.class, copy::appender);
    assertEquals(200, replay(copy).size());
  }

  @Test
  void itWorksOnARealDisk(@TempDir Path folder) throws Exception {
    assumeFalse(Disk.SYSTEM.isInMemory(folder));
    Journal journal = Entries.small(folder.resolve("trades")).retain(3 * 4096).durable(true);
    append(journal, 1, 200);
    assertEquals(range(190, 200), values(replay(journal.startAt(190))));
  }
}
