package io.ringpipe.journal;

import static java.util.concurrent.TimeUnit.MICROSECONDS;

import io.ringpipe.ChannelIoException;
import io.ringpipe.UnsupportedEnvironmentException;
import io.ringpipe.internal.end.Lifecycle;
import io.ringpipe.internal.file.Disk;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/**
 * Puts an appender's records on the disk. One sync covers all that is settled, whoever appended it,
 * and the others see that in the synced position.
 */
final class Syncer {
  private static final int SPINS_BEFORE_PAUSING = 100;
  private static final long PAUSE_NANOS = MICROSECONDS.toNanos(100);

  private final DataFiles files;
  private final Control control;
  private final Indexer indexer;
  private final Lifecycle lifecycle;
  private final Turn turn;
  private volatile boolean hasSynced;

  Syncer(DataFiles files, Indexer indexer, Lifecycle lifecycle) {
    this.files = files;
    control = files.control;
    this.indexer = indexer;
    this.lifecycle = lifecycle;
    turn = control.syncTurn();
  }

  /** Throws unless a folder, or the nearest above it that exists, is on a disk. */
  static void requireDisk(Path folder, Disk disk) {
    Path existing = folder;
    while (!Files.exists(existing) && existing.getParent() != null) {
      existing = existing.getParent();
    }
    if (disk.isInMemory(existing)) {
      throw new UnsupportedEnvironmentException(
          folder
              + " is on a memory file system, where nothing survives a power loss. Keep the journal on a disk, or leave sync() and durable(true) out.");
    }
  }

  /** Returns once the disk holds everything before a position. */
  void syncTo(long position) {
    turn.begin();
    for (int attempts = 0; !isSynced(position); attempts++) {
      if (!isSettled(position)) {
        pause(attempts);
      } else if (turn.takeOrPause()) {
        try {
          syncSettled();
        } finally {
          turn.release();
        }
      }
    }
  }

  private boolean isSynced(long position) {
    if (control.synced() >= position) {
      return true;
    }
    requireNoFailure();
    return false;
  }

  /**
   * The kernel may drop the pages of a failed sync and then call them clean, so no retry counts.
   */
  private void requireNoFailure() {
    if (control.hasSyncFailed()) {
      throw failure(null);
    }
  }

  /** An open claim before the position would be a hole after a power loss. */
  private boolean isSettled(long position) {
    if (indexer.position() < position) {
      indexer.catchUp();
      indexer.advance();
    }
    return indexer.position() >= position;
  }

  private void pause(int attempts) {
    lifecycle.requireOpen();
    if (attempts < SPINS_BEFORE_PAUSING) {
      Thread.onSpinWait();
    } else if (Thread.currentThread().isInterrupted()) {
      throw new ChannelIoException(
          "The sync of "
              + control.folder()
              + " was interrupted while it waited for another appender's open claim. The messages were sent, and are not yet durable.");
    } else {
      LockSupport.parkNanos(PAUSE_NANOS);
    }
  }

  private void syncSettled() {
    long from = control.synced();
    indexer.advance();
    Checkpoint end = indexer.checkpoint();
    long to = end.position();
    if (to <= from) {
      return;
    }
    Disk disk = control.environment().disk();
    try {
      for (int index = Math.max(Position.index(from), control.oldest());
          index <= Position.index(to);
          index++) {
        syncFile(disk, index, to);
      }
      if (Position.index(from) != Position.index(to) || control.oldest() > Position.index(to)) {
        disk.syncFolder(control.folder());
        // A file that was left out above must not come back as the oldest.
        control.segment.file().sync();
      }
    } catch (IOException e) {
      control.noteSyncFailed();
      throw failure(e);
    }
    requireNoFailure();
    control.noteSynced(end);
    hasSynced = true;
  }

  private void syncFile(Disk disk, int index, long to) throws IOException {
    DataFile file = files.tryOpen(index);
    if (file == null) {
      if (index >= control.oldest()) {
        throw files.missing(index);
      }
      return;
    }
    try {
      disk.sync(
          file.path,
          file.shared,
          0,
          index == Position.index(to) ? Position.offset(to) : file.length());
    } finally {
      files.release(file);
    }
  }

  private ChannelIoException failure(@Nullable IOException cause) {
    String message =
        "A sync of "
            + control.folder()
            + " has failed, so the messages since the last good one may never reach the disk. Check the disk. Syncs work again in a copy of the journal, or after a restart of the machine.";
    return cause == null ? new ChannelIoException(message) : new ChannelIoException(message, cause);
  }

  /** Stores the synced position, by which a recovery tells damage from a tail that was torn. */
  void close() {
    if (hasSynced) {
      try {
        control.segment.file().sync();
      } catch (IOException e) {
        control.noteSyncFailed();
      }
    }
  }
}
