package io.ringpipe.internal.journal.append;

import io.ringpipe.ChannelIoException;
import io.ringpipe.DamagedChannelException;
import io.ringpipe.RingpipeException;
import io.ringpipe.internal.journal.recovery.Retention;
import io.ringpipe.internal.journal.storage.AdvisoryLock;
import io.ringpipe.internal.journal.storage.Control;
import io.ringpipe.internal.journal.storage.Cursor;
import io.ringpipe.internal.journal.storage.DataFile;
import io.ringpipe.internal.journal.storage.DataFiles;
import io.ringpipe.internal.journal.storage.Draft;
import io.ringpipe.internal.journal.storage.Position;
import io.ringpipe.internal.journal.storage.Records;
import io.ringpipe.internal.os.Os;
import io.ringpipe.internal.seat.Role;
import io.ringpipe.internal.seat.Seats;
import org.jspecify.annotations.Nullable;

/**
 * Moves an appender on to the next data file. The next file is made before the last is sealed, so
 * whoever finds a seal finds a file after it, and a death between the two leaves nothing to mend.
 */
final class Roller {
  private final DataFiles files;
  private final Control control;
  private final Retention retention;
  private final AdvisoryLock lock;
  private @Nullable Draft draft;

  /** The file that needs no more preparing. */
  private int prepared;

  Roller(DataFiles files, Retention retention) {
    this.files = files;
    control = files.control;
    this.retention = retention;
    lock = control.rollLock();
  }

  /**
   * Tries to seal a file at a free header. Returns false if retention leaves no room for another.
   *
   * @param byAge whether the file is old and not full, so that little room is kept or taken
   */
  boolean trySeal(DataFile file, int offset, long now, boolean byAge) {
    int next = file.index + 1;
    if (next > Position.LAST_INDEX) {
      throw new ChannelIoException(
          control.folder()
              + " has used up its two billion data files. Go on in a new journal, with a larger capacity.");
    }
    boolean trims = byAge && !Os.PORTABLE;
    if (!retention.makeRoomFor(next, trims ? file.length() - file.lengthIfSealedAt(offset) : 0)) {
      return false;
    }
    createIfAbsent(next, now, byAge && offset < file.length() / 2);
    // In this order: whoever began the next file has sealed this one first.
    if (!isBlank(next) && file.header(offset) == Records.FREE && next >= control.oldest()) {
      if (files.exists(next)) {
        throw new DamagedChannelException(
            files.pathOf(next)
                + " is in the way of the journal's next file: it is empty, or of another history."
                + " Move it away, or run \"ringpipe repair\", and send again.");
      }
      return true;
    }
    if (file.trySeal(offset) && trims) {
      file.trimAfter(offset);
    }
    return true;
  }

  private boolean isBlank(int index) {
    DataFile file = files.tryOpen(index);
    if (file == null) {
      return false;
    }
    try {
      return !file.checkpoints.isWritten(0) && file.header(file.firstOffset()) == Records.FREE;
    } finally {
      files.release(file);
    }
  }

  private void createIfAbsent(int index, long now, boolean sparse) {
    lock.begin();
    while (!files.exists(index) && index >= control.oldest()) {
      if (lock.takeOrPause()) {
        try {
          create(index, now, sparse);
        } finally {
          lock.release();
        }
      }
    }
  }

  /**
   * Makes the file after the newest if that is sealed and has none. Release 1.1 sealed a file for
   * whatever had the next name, which an operator then removed. No appender has entered it.
   */
  void replaceMissingFile(Cursor from, long now) {
    DataFile file = from.file;
    int offset = from.offset;
    while (file.fits(offset, file.header(offset))) {
      offset += Records.room(file.header(offset));
    }
    if (Records.isSeal(file.header(offset))
        && files.indexesAfter(file.index).length == 0
        && control.newest() == file.index
        && Position.index(control.settledBefore()) <= file.index) {
      createIfAbsent(file.index + 1, now, false);
    }
  }

  private void create(int index, long now, boolean sparse) {
    control.segment.file().requireStillAtPath();
    removeLitter();
    if (!files.exists(index)) {
      advanceDraft(index, Integer.MAX_VALUE, now, sparse);
    }
  }

  /**
   * Makes a piece of the file after this one, so that the roll need not wait for all of it. It does
   * nothing that retention would first have to make room for, and leaves failures to the roll.
   */
  void prepare(DataFile file, int bytes, long now) {
    int next = file.index + 1;
    if (next == prepared) {
      return;
    }
    try {
      if (draft != null || (retention.hasRoomFor(next, 0) && isOnlyAppender())) {
        advanceDraft(next, bytes, now, false);
      }
    } catch (RingpipeException e) {
      // The roll tries again, before a message depends on it.
    }
    if (draft == null) {
      prepared = next;
    }
  }

  /** Several would each take a file's room. */
  private boolean isOnlyAppender() {
    return control.segment.seats().countHeldBy(Role.APPENDER) == 1;
  }

  private void advanceDraft(int index, int bytes, long now, boolean sparse) {
    if (draft != null && draft.index != index) {
      discardDraft();
    }
    if (draft == null) {
      draft = new Draft(files, index, sparse);
    }
    boolean finished = true;
    try {
      finished = draft.advance(bytes, now);
    } finally {
      if (finished) {
        discardDraft();
      }
    }
    // While this was paused, the others may have filled that file and removed it.
    if (finished && index < control.oldest()) {
      retention.unlink(index, index + 1);
    }
  }

  void discardDraft() {
    Draft discarded = draft;
    draft = null;
    if (discarded != null) {
      discarded.close();
    }
  }

  /** Frees the room that appenders took just before they died. */
  void removeLitter() {
    retention.unlinkRetired();
    Seats seats = control.segment.seats();
    for (int seat = 0, used = seats.used(); seat < used; seat++) {
      if (seat == seats.own() ? draft == null : !seats.isAttached(seat)) {
        files.delete(files.draftOf(seat));
      }
    }
  }

  /** Opens the file after a sealed one, or a later one if the others have gone further. */
  DataFile openAfter(DataFile sealed) {
    discardDraft();
    while (true) {
      int index = Math.max(sealed.index + 1, control.newest());
      DataFile next = files.tryOpen(index);
      if (next != null) {
        control.noteNewest(index);
        return next;
      }
      if (index >= control.oldest()) {
        throw files.missing(index);
      }
    }
  }
}
