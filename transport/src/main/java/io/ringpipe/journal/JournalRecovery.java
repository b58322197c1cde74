package io.ringpipe.journal;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import io.ringpipe.DamagedChannelException;
import io.ringpipe.internal.file.Disk;
import io.ringpipe.internal.file.Failures;
import io.ringpipe.internal.file.FolderObject;
import io.ringpipe.internal.file.Format;
import io.ringpipe.internal.file.Header;
import io.ringpipe.internal.file.Settings;
import io.ringpipe.internal.seat.Opener;
import io.ringpipe.internal.seat.Role;
import io.ringpipe.internal.seat.Seats;
import io.ringpipe.internal.seat.Segment;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Objects;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Function;

/**
 * Makes a journal fit for use after a power loss, which may have kept any of the pages and file
 * operations since the last sync. It ends the journal at the first record behind the synced
 * position that is not whole. A new journal is recovered too, which gives it its first data file.
 *
 * <p>The stamp is written last, so whoever comes after a death here does it all again.
 */
final class JournalRecovery {
  /** The id that is locked during a recovery. No end will ever draw it. */
  private static final long LOCK_ID = Header.MAX_ID;

  private static final long RETRY_NANOS = MILLISECONDS.toNanos(1);

  private final Control control;
  private final DataFiles files;
  private final Disk disk;

  private JournalRecovery(DataFiles files) {
    this.files = files;
    control = files.control;
    disk = control.environment().disk();
  }

  /** Opens an end with a seat, in a journal that has been recovered. */
  static <E> E open(
      Settings settings, Format<JournalLayout> format, Role role, Function<Control, E> factory) {
    while (true) {
      try (Segment lock = Opener.openOrCreate(settings, format)) {
        Control control = new Control(lock, lock.file().layout(format));
        Stamp current = Stamp.current(control);
        boolean locked = !current.vouchesFor(control.stamp());
        if (locked && !(lock.file().tryLock(LOCK_ID) && lock.file().isStillAtPath())) {
          LockSupport.parkNanos(RETRY_NANOS);
          continue;
        }
        if (locked) {
          recoverUnlessInUse(control, current);
        }
        long journalId = lock.file().channelId();
        return Opener.open(
            settings,
            format,
            (segment, layout) -> {
              Control opened = new Control(segment, layout);
              if (segment.file().channelId() != journalId) {
                throw new TryAgain();
              }
              segment.seats().takeAny(0, role);
              // The seat, then the stamp; a recovery does the reverse. So one of the two sees the
              // other.
              if (!locked && !current.vouchesFor(opened.stamp())) {
                throw new TryAgain();
              }
              return factory.apply(opened);
            });
      } catch (TryAgain changedMeanwhile) {
        // The journal was replaced, or another opener has begun a recovery.
      }
    }
  }

  private static final class TryAgain extends RuntimeException {
    private static final long serialVersionUID = 1;
  }

  private static void recoverUnlessInUse(Control control, Stamp current) {
    Stamp stored = control.stamp();
    if (current.vouchesFor(stored)) {
      return;
    }
    control.clearFileStamp();
    if (!Trust.hasOpenEnd(control.segment.seats())) {
      try (DataFiles files = new DataFiles(control, true)) {
        new JournalRecovery(files)
            .recover(current.isLaterBootThan(stored) ? Trust.AFTER_RESTART : Trust.UNCHECKED);
      } catch (IOException e) {
        throw Failures.of(control.folder(), e);
      }
    }
    control.stamp(current);
  }

  private void recover(Trust trust) throws IOException {
    if (control.synced() == 0) {
      createFirstFile();
    }
    Cursor end = new Seeker(files, trust).lastCheckpoint(any -> true);
    int firstUnsynced = end.file.index;
    Indexer indexer = new Indexer(files, end);
    indexer.advanceChecking(trust);
    removeFilesOutside(control.oldest(), end.file.index);
    eraseFrom(end.file, end.offset);
    for (int index = firstUnsynced; index <= end.file.index; index++) {
      sync(index);
    }
    disk.syncFolder(control.folder());
    disk.syncFolder(Objects.requireNonNullElse(control.folder().getParent(), control.folder()));
    NamedReaders readers = new NamedReaders(control);
    // Damage there must not keep the appenders out.
    Checkpoint first = files.startOf(control.oldest());
    readers.fitInto(first == null ? 1 : first.sequence(), end.sequence);
    keepIdsUnique(readers.highestId());
    control.restartAt(indexer.checkpoint());
    control.segment.file().sync();
  }

  /** Makes a new journal's first file, in place of whatever an earlier attempt has left. */
  private void createFirstFile() throws IOException {
    if (holdsRecords()) {
      throw new DamagedChannelException(
          control.folder()
              + " holds messages, and its control file says that it has none. Restore that file from a copy.");
    }
    removeFilesOutside(0, -1);
    // Or a power loss could keep the data file's name, and not the control file's.
    disk.syncFolder(control.folder());
    files.tryCreate(0, new WallClock(control.environment()).now());
    DataFile blank = files.tryOpen(0);
    if (blank == null) {
      throw files.missing(0);
    }
    blank.checkpoints.put(0, blank.firstOffset(), 1, 0);
    files.release(blank);
  }

  private boolean holdsRecords() {
    DataFile first = files.tryOpen(0);
    boolean found = first != null && first.header(first.firstOffset()) != Records.FREE;
    if (first != null) {
      files.release(first);
    }
    return found
        || FolderObject.dataFiles(control.folder()).stream()
            .anyMatch(file -> !file.equals(files.pathOf(0)));
  }

  private void removeFilesOutside(int first, int last) {
    for (Path file : FolderObject.dataFiles(control.folder())) {
      if (last < first
          || file.compareTo(files.pathOf(first)) < 0
          || file.compareTo(files.pathOf(last)) > 0) {
        files.delete(file);
      }
    }
    for (int seat = Seats.NONE; seat < control.layout.shape().seats(); seat++) {
      files.delete(files.draftOf(seat));
    }
  }

  /** Zeros all from an offset on, a seal too, so that no old record shows behind a new one. */
  private void eraseFrom(DataFile file, int end) throws IOException {
    file.checkpoints.eraseBehind(end);
    for (int offset = end; offset < file.length(); offset += Long.BYTES) {
      // Only where needed, since each page that is stored to must be written out.
      if (file.memory.getLong(offset) != 0) {
        file.memory.putLong(offset, 0);
      }
    }
  }

  private void sync(int index) throws IOException {
    DataFile file = files.tryOpen(index);
    if (file != null) {
      disk.sync(file.path, file.shared, 0, file.length());
      files.release(file);
    }
  }

  /** The page with the last id drawn may be older than those that name ids. */
  private void keepIdsUnique(long highestOfReaders) {
    long highest = highestOfReaders;
    for (int seat = 0; seat < control.layout.shape().seats(); seat++) {
      highest = Math.max(highest, control.segment.seats().idAt(seat));
    }
    long missing = highest - control.segment.lastIdDrawn();
    if (missing > 0) {
      control.memory.getAndAddLong(Header.LAST_ID_OFFSET, missing);
    }
  }
}
