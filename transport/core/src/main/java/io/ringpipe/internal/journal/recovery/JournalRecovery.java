package io.ringpipe.internal.journal.recovery;

import io.ringpipe.ChannelIoException;
import io.ringpipe.DamagedChannelException;
import io.ringpipe.internal.file.Disk;
import io.ringpipe.internal.file.Failures;
import io.ringpipe.internal.file.FolderObject;
import io.ringpipe.internal.file.Header;
import io.ringpipe.internal.journal.storage.Checkpoint;
import io.ringpipe.internal.journal.storage.CheckpointTable;
import io.ringpipe.internal.journal.storage.Control;
import io.ringpipe.internal.journal.storage.Cursor;
import io.ringpipe.internal.journal.storage.DataFile;
import io.ringpipe.internal.journal.storage.DataFiles;
import io.ringpipe.internal.journal.storage.Indexer;
import io.ringpipe.internal.journal.storage.NamedReaders;
import io.ringpipe.internal.journal.storage.ProcessorPositions;
import io.ringpipe.internal.journal.storage.RawFile;
import io.ringpipe.internal.journal.storage.Records;
import io.ringpipe.internal.journal.storage.RecoveryStamp;
import io.ringpipe.internal.journal.storage.Seeker;
import io.ringpipe.internal.journal.storage.SetAside;
import io.ringpipe.internal.journal.storage.TailState;
import io.ringpipe.internal.journal.storage.WallClock;
import io.ringpipe.internal.seat.Seats;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Makes a journal fit for appending after a reboot or a copy, and gives a new one its first file.
 *
 * <p>A power loss may have kept any of the pages and file operations since the last sync. So after
 * a reboot, the journal ends at the first record after the synced position that is not whole. What
 * comes after that is set aside. With no reboot nothing is cut off, and a flaw is damage.
 *
 * <p>The stamp is written last, so whoever comes after a death here does it all again.
 */
public final class JournalRecovery {
  private final Control control;
  private final DataFiles files;
  private final Disk disk;

  private JournalRecovery(DataFiles files) {
    this.files = files;
    control = files.control;
    disk = control.environment().disk();
  }

  /**
   * Recovers unless an end is open, and tells whether the journal is recovered now. The caller has
   * the recovery's lock, and no id.
   *
   * @param mayChangeData if not, it gives up on a journal whose data files need any change
   */
  static boolean tryRecover(Control control, boolean mayChangeData) {
    RecoveryStamp current = control.currentStamp();
    RecoveryStamp stored = control.stamp();
    if (current.vouchesFor(stored)) {
      return true;
    }
    try (DataFiles files = new DataFiles(control, true)) {
      JournalRecovery recovery = new JournalRecovery(files);
      if (!mayChangeData && !TailState.isRecovered(control) && !recovery.needsNoChange()) {
        keepIdsUnique(control);
        return false;
      }
      control.clearFileStamp();
      if (!TailState.hasOpenEnd(control.segment.seats())) {
        recovery.recover(TailState.of(control), stored.file() != current.file());
      }
    } catch (IOException e) {
      throw Failures.of(control.folder(), e);
    }
    control.stamp(current);
    return true;
  }

  /** Tells whether the journal is new, or came through a reboot with nothing torn or unsettled. */
  private boolean needsNoChange() {
    if (control.synced() == 0) {
      return true;
    }
    TailState tail = TailState.of(control);
    if (tail == TailState.INTACT || control.hasRecoveryFailed()) {
      return false;
    }
    try (DataFiles own = new DataFiles(control, false)) {
      Cursor at = new Seeker(own, tail).lastCheckpoint(any -> true);
      for (long header = at.header();
          isIndexed(at) && !Records.isClaim(header);
          header = at.header()) {
        at.probes = true;
        if (at.file.isWholeMessage(at.offset, header)) {
          at.passMessage(header);
        } else if (header == Records.FREE) {
          return !(at.isAtHole() && !tail.doubts(at, control)) && isBlankFrom(at);
        } else if (at.passOther(header) == Cursor.DAMAGE) {
          return false;
        }
      }
      return false;
    } catch (DamagedChannelException damaged) {
      return false;
    }
  }

  private static boolean isIndexed(Cursor at) {
    return at.file.checkpoints.isWhole(at.offset / at.file.checkpoints.blockLength);
  }

  private boolean isBlankFrom(Cursor end) {
    return RawFile.endOfContent(end.file.path, end.offset, end.file.length()) == end.offset
        && !end.file.checkpoints.isWrittenAfter(end.offset)
        && IntStream.of(files.indexesAfter(end.file.index)).allMatch(this::isUnused);
  }

  /** Tells whether a file is as a roll leaves it, so that an appender may take it for the next. */
  private boolean isUnused(int index) {
    DataFile file = files.tryOpen(index);
    if (file == null) {
      return false;
    }
    files.release(file);
    return RawFile.endOfContent(file.path, CheckpointTable.OFFSET, Integer.MAX_VALUE)
        == CheckpointTable.OFFSET;
  }

  private void recover(TailState tail, boolean isCopy) throws IOException {
    if (control.hasRecoveryFailed()) {
      throw syncFailed(null);
    }
    if (control.synced() == 0) {
      createFirstFile();
    }
    if (tail == TailState.INTACT) {
      files.surveyEnd();
    }
    Cursor end = new Seeker(files, tail).lastCheckpoint(any -> true);
    // A copy has synced nothing, whatever its control file says.
    int firstUnsynced = isCopy ? control.oldest() : end.file.index;
    Indexer indexer = new Indexer(files, end);
    indexer.advanceChecking(tail);
    if (tail != TailState.INTACT) {
      cutOff(end);
    }
    for (int seat = Seats.NONE; seat < control.layout.shape().seats(); seat++) {
      files.delete(files.draftOf(seat));
    }
    sync(firstUnsynced, end.file.index);
    NamedReaders readers = new NamedReaders(control);
    // Damage there must not keep the appenders out.
    Checkpoint first = files.startOf(control.oldest());
    keepIdsUnique(control);
    readers.fitInto(first == null ? 1 : first.sequence(), end.sequence);
    new ProcessorPositions(control).voidHints();
    control.restartAt(indexer.checkpoint());
    control.segment.file().sync();
  }

  /** Makes a new journal's first file, in place of whatever an earlier attempt has left. */
  private void createFirstFile() throws IOException {
    List<Path> found = FolderObject.dataFiles(control.folder());
    if (!found.stream().allMatch(file -> file.equals(files.pathOf(0)) && RawFile.isBlank(file))) {
      throw control.segment.damaged(
          "it holds messages, and its control file says that it has none");
    }
    found.forEach(files::delete);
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

  /** Takes out all after the end, a seal too, so that no old record shows after a new one. */
  private void cutOff(Cursor end) throws IOException {
    SetAside aside = new SetAside(control.folder(), control.environment());
    for (int index : files.indexesAfter(end.file.index)) {
      if (!RawFile.isBlank(files.pathOf(index))) {
        aside.move(files.pathOf(index));
      } else if (!isUnused(index)) {
        files.delete(files.pathOf(index));
      }
    }
    aside.syncNames();
    DataFile file = end.file;
    int content = RawFile.endOfContent(file.path, end.offset, file.length());
    if (content > end.offset) {
      aside.copy(file.path, end.offset, content);
      file.requireWritable(end.offset, content - end.offset);
    }
    file.checkpoints.eraseAfter(end.offset);
    for (int offset = end.offset; offset < content; offset += Long.BYTES) {
      if (file.memory.getLong(offset) != 0) {
        file.memory.putLong(offset, 0);
      }
    }
    if (aside.folder() != null) {
      System.getLogger("io.ringpipe")
          .log(
              System.Logger.Level.WARNING,
              control.folder()
                  + " was not whole after a restart of the machine, and goes on at sequence number "
                  + end.sequence
                  + ". What came after that is in "
                  + aside.folder()
                  + ".");
    }
  }

  private void sync(int first, int last) {
    try {
      for (int index : files.indexesAfter(first - 1)) {
        if (index <= last) {
          files.sync(index, Integer.MAX_VALUE);
        }
      }
      disk.syncFolder(control.folder());
      disk.syncParentOf(control.folder());
    } catch (IOException e) {
      control.noteRecoveryFailed();
      throw syncFailed(e);
    }
  }

  /**
   * The kernel may drop the pages of a failed sync and then call them clean, so no retry counts.
   */
  private ChannelIoException syncFailed(@Nullable IOException cause) {
    String message =
        control.folder()
            + " could not be synced after a reboot or a copy, so it takes no appender. Check the"
            + " disk. Appending works again in a copy of the journal, or after a restart of the machine.";
    return cause == null ? new ChannelIoException(message) : new ChannelIoException(message, cause);
  }

  /** Does for one named reader what a recovery would, if the journal has had none yet. */
  public static void fitUnlessRecovered(DataFiles files, int slot) {
    Control control = files.control;
    if (control.segment.seats().own() == Seats.NONE) {
      try (DataFiles own = new DataFiles(control, false)) {
        long end = Seeker.surveying(own, true).toEnd().sequence;
        new NamedReaders(control).fitInto(slot, Seeker.oldest(own, true).sequence, end);
      } catch (DamagedChannelException endUnknown) {
        // The reader reports the damage when it comes to it.
      }
    }
  }

  /** The page with the last id drawn may be older than those that name ids. */
  static void keepIdsUnique(Control control) {
    long highest = new NamedReaders(control).highestId();
    for (int seat = 0; seat < control.layout.shape().seats(); seat++) {
      highest = Math.max(highest, control.segment.seats().idAt(seat));
    }
    long missing = highest - control.segment.lastIdDrawn();
    if (missing > 0) {
      control.memory.getAndAddLong(Header.LAST_ID_OFFSET, missing);
    }
  }
}
