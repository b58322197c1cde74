package io.ringpipe.internal.journal.append;

import static java.util.concurrent.TimeUnit.MICROSECONDS;
import static java.util.concurrent.TimeUnit.NANOSECONDS;

import io.ringpipe.ChannelIoException;
import io.ringpipe.UnsupportedEnvironmentException;
import io.ringpipe.internal.end.Lifecycle;
import io.ringpipe.internal.file.Disk;
import io.ringpipe.internal.file.Failures;
import io.ringpipe.internal.journal.storage.AdvisoryLock;
import io.ringpipe.internal.journal.storage.Checkpoint;
import io.ringpipe.internal.journal.storage.Control;
import io.ringpipe.internal.journal.storage.DataFiles;
import io.ringpipe.internal.journal.storage.Indexer;
import io.ringpipe.internal.journal.storage.Position;
import io.ringpipe.internal.journal.storage.Seeker;
import io.ringpipe.internal.journal.storage.TailState;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.util.concurrent.locks.LockSupport;
import java.util.concurrent.locks.ReentrantLock;
import org.jspecify.annotations.Nullable;

/**
 * Puts a journal's records on the disk. One sync covers all that is settled, whoever appended it,
 * and the others see that in the synced position. Any threads may use this, while others append.
 */
public final class Syncer {
  private static final int SPINS_BEFORE_PAUSING = 100;
  private static final long PAUSE_NANOS = MICROSECONDS.toNanos(100);

  private final Control control;
  private final Lifecycle lifecycle;
  private final Disk disk;

  /** Guards the rest. No thread holds it while it waits for a claim. */
  private final ReentrantLock threads = new ReentrantLock();

  private final AdvisoryLock processes;
  private final DataFiles files;
  private @Nullable Indexer indexer;
  private volatile boolean isOnDisk;
  private volatile boolean hasSynced;

  Syncer(Control control, Lifecycle lifecycle, boolean isOnDisk) {
    this.control = control;
    this.lifecycle = lifecycle;
    this.isOnDisk = isOnDisk;
    disk = control.environment().disk();
    files = new DataFiles(control, true);
    processes = control.syncLock();
  }

  /** Throws unless a folder, or the nearest above it that exists, is on a disk. */
  public static void requireDisk(Path folder, Disk disk) {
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

  /** Returns once the disk holds every message that is committed now. */
  public void syncAll() {
    lifecycle.requireOpen();
    if (!isOnDisk) {
      requireDisk(control.folder(), disk);
      isOnDisk = true;
    }
    long end;
    threads.lock();
    try {
      end = indexer().endOfLastMessage();
    } finally {
      threads.unlock();
    }
    syncTo(end);
  }

  /** Returns once the disk holds everything before a position. */
  public void syncTo(long position) {
    for (int attempts = 0; !trySyncTo(position); attempts++) {
      pause(attempts);
    }
  }

  /** Returns false if a claim before the position is open, which a power loss would make a hole. */
  private boolean trySyncTo(long position) {
    threads.lock();
    try {
      Indexer settled = indexer();
      if (!hasSynced) {
        syncCopiedFiles();
      }
      processes.begin();
      while (!isSynced(position)) {
        settled.catchUp();
        settled.advance();
        if (settled.position() < position) {
          return false;
        }
        if (processes.takeOrPause()) {
          try {
            settled.advance();
            syncUpTo(settled.checkpoint());
          } finally {
            processes.release();
          }
        }
      }
      // Last, since the disk keeps nothing of a journal that is gone.
      control.segment.file().requireStillAtPath();
      return true;
    } catch (IOException e) {
      control.noteSyncFailed();
      throw failure(e);
    } finally {
      threads.unlock();
    }
  }

  private Indexer indexer() {
    if (files.isClosed()) {
      throw Failures.closed(control.folder());
    }
    if (indexer == null) {
      control.segment.file().requireStillAtPath();
      indexer = new Indexer(files, new Seeker(files, TailState.INTACT).lastCheckpoint(any -> true));
    }
    return indexer;
  }

  /** Files that were copied over the journal's own count as synced, and the copy synced nothing. */
  private void syncCopiedFiles() throws IOException {
    Checkpoint last = control.syncedCheckpoint();
    if (last != null) {
      boolean found = false;
      for (int index : files.indexesAfter(control.oldest() - 1)) {
        if (index < last.index() && wasChangedAfter(files.pathOf(index), last.time())) {
          files.sync(index, Integer.MAX_VALUE);
          found = true;
        }
      }
      if (found) {
        disk.syncFolder(control.folder());
        control.segment.file().sync();
      }
    }
    hasSynced = true;
  }

  /** The change time, since a copy can set the modification time back. */
  private static boolean wasChangedAfter(Path file, long time) {
    try {
      boolean unix = file.getFileSystem().supportedFileAttributeViews().contains("unix");
      FileTime changed = (FileTime) Files.getAttribute(file, unix ? "unix:ctime" : "creationTime");
      return changed.to(NANOSECONDS) > time;
    } catch (IOException removed) {
      return false;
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

  private void syncUpTo(Checkpoint end) throws IOException {
    long from = control.synced();
    if (end.position() <= from) {
      return;
    }
    for (int index = Math.max(Position.index(from), control.oldest());
        index <= end.index();
        index++) {
      if (!files.sync(index, index == end.index() ? end.offset() : Integer.MAX_VALUE)
          && index >= control.oldest()) {
        throw files.missing(index);
      }
    }
    if (Position.index(from) != end.index() || control.oldest() > end.index()) {
      disk.syncFolder(control.folder());
      // A file that was left out above must not come back as the oldest.
      control.segment.file().sync();
    }
    requireNoFailure();
    control.noteSynced(end);
  }

  private ChannelIoException failure(@Nullable IOException cause) {
    String message =
        "A sync of "
            + control.folder()
            + " has failed, so the messages since the last good one may never reach the disk. Check the disk. Syncs work again in a copy of the journal, or after a restart of the machine.";
    return cause == null ? new ChannelIoException(message) : new ChannelIoException(message, cause);
  }

  /** Closes the data file that the last sync ended in, unless a sync is running. */
  public void releaseFiles() {
    if (threads.tryLock()) {
      try {
        if (indexer != null) {
          indexer.release();
          indexer = null;
        }
      } finally {
        threads.unlock();
      }
    }
  }

  /** Stores the synced position, by which a recovery tells damage from a tail that was torn. */
  public void close() {
    threads.lock();
    try {
      files.close();
      if (hasSynced) {
        control.segment.file().sync();
      }
    } catch (IOException e) {
      control.noteSyncFailed();
    } finally {
      threads.unlock();
    }
  }
}
