package io.ringpipe.journal;

import io.ringpipe.ChannelIoException;
import io.ringpipe.RingpipeException;
import io.ringpipe.internal.seat.Role;
import io.ringpipe.internal.seat.Seats;
import org.jspecify.annotations.Nullable;

/**
 * Moves an appender on to the next data file. The next file is made before the last is sealed, so
 * whoever finds a seal finds a file behind it, and a death between the two leaves nothing to mend.
 */
final class Roller {
  private final DataFiles files;
  private final Control control;
  private final Retention retention;
  private final Turn turn;
  private @Nullable Draft draft;

  /** The file that needs no more preparing. */
  private int prepared;

  Roller(DataFiles files, Retention retention) {
    this.files = files;
    control = files.control;
    this.retention = retention;
    turn = control.rollTurn();
  }

  /**
   * Tries to seal a file at a free header. Returns false if retention leaves no room for another.
   */
  boolean trySeal(DataFile file, int offset, long now) {
    int next = file.index + 1;
    if (next > Position.LAST_INDEX) {
      throw new ChannelIoException(
          control.folder()
              + " has used up its two billion data files. Go on in a new journal, with a larger capacity.");
    }
    if (!retention.makeRoomFor(next)) {
      return false;
    }
    turn.begin();
    while (!files.exists(next) && next >= control.oldest()) {
      if (turn.takeOrPause()) {
        try {
          create(next, now);
        } finally {
          turn.release();
        }
      }
    }
    file.trySeal(offset);
    return true;
  }

  private void create(int index, long now) {
    control.segment.file().requireStillAtPath();
    removeLitter();
    if (!files.exists(index)) {
      advanceDraft(index, Integer.MAX_VALUE, now);
    }
  }

  /**
   * Makes a piece of the file behind this one, so that the roll need not wait for all of it. It
   * does nothing that retention would first have to make room for, and leaves failures to the roll.
   */
  void prepare(DataFile file, int bytes, long now) {
    int next = file.index + 1;
    if (next == prepared) {
      return;
    }
    try {
      if (draft != null || (retention.hasRoomFor(next) && isOnlyAppender())) {
        advanceDraft(next, bytes, now);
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

  private void advanceDraft(int index, int bytes, long now) {
    if (draft != null && draft.index != index) {
      discardDraft();
    }
    if (draft == null) {
      draft = new Draft(files, index);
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

  /** Opens the file behind a sealed one, or a later one if the others have gone further. */
  DataFile openBehind(DataFile sealed) {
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
