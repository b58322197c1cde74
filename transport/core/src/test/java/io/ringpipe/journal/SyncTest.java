package io.ringpipe.journal;

import static io.ringpipe.testing.Entries.append;
import static io.ringpipe.testing.Entries.range;
import static io.ringpipe.testing.Entries.replay;
import static io.ringpipe.testing.Entries.values;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;
import static org.junit.jupiter.api.Assumptions.assumeFalse;

import io.ringpipe.ChannelIoException;
import io.ringpipe.Claim;
import io.ringpipe.internal.file.Disk;
import io.ringpipe.internal.file.FolderObject;
import io.ringpipe.internal.os.SharedFile;
import io.ringpipe.testing.Entries;
import io.ringpipe.testing.Environments;
import io.ringpipe.testing.Sandbox;
import java.nio.file.Path;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;

class SyncTest {
  @RegisterExtension final Sandbox sandbox = new Sandbox();
  private final AtomicInteger dataSyncs = new AtomicInteger();

  private Journal counted() {
    Disk disk =
        new Disk() {
          @Override
          public boolean isInMemory(Path folder) {
            return false;
          }

          @Override
          public void sync(Path path, SharedFile file, int offset, int length) {
            dataSyncs.addAndGet(path.toString().endsWith(FolderObject.DATA_SUFFIX) ? 1 : 0);
          }
        };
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
  void itWorksOnARealDisk(@TempDir Path folder) throws Exception {
    assumeFalse(Disk.SYSTEM.isInMemory(folder));
    Journal journal = Entries.small(folder.resolve("trades")).retain(3 * 4096).durable(true);
    append(journal, 1, 200);
    assertEquals(range(190, 200), values(replay(journal.startAt(190))));
  }
}
