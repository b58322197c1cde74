package io.ringpipe.internal.journal.storage;

import io.ringpipe.DamagedChannelException;
import io.ringpipe.RingpipeException;
import io.ringpipe.internal.file.Failures;

/**
 * Walks the settled records from a checkpoint on, checking and counting them. It stores nothing.
 */
public final class Cursor {
  /** What {@link #nextMessage} returns when it can go no further for now. */
  public static final long NOTHING = 0;

  /** What {@link #nextMessage} returns at a record that fails its check, or a file that is gone. */
  public static final long DAMAGE = -1;

  private final DataFiles files;
  private final Control control;
  public DataFile file;
  public int offset;

  /** The number of the next message. */
  public long sequence;

  /** The latest time of any message passed. Times are shown as this, so they never step back. */
  public long time;

  /** Whether to ask the kernel about the owner of a claim. That ends at one that is alive. */
  public boolean probes;

  /** Whether a power loss may have torn what it comes to. */
  public TailState tail = TailState.INTACT;

  /** Takes over the caller's hold on the file. */
  Cursor(DataFiles files, DataFile file, Checkpoint start) {
    this.files = files;
    control = files.control;
    this.file = file;
    moveTo(start);
  }

  /** Moves to a checkpoint in the same file. */
  public void moveTo(Checkpoint checkpoint) {
    offset = checkpoint.offset();
    sequence = checkpoint.sequence();
    time = checkpoint.time();
  }

  /** Moves to a checkpoint in another file, and takes over the caller's hold on that. */
  public void moveTo(DataFile other, Checkpoint checkpoint) {
    files.release(file);
    file = other;
    moveTo(checkpoint);
  }

  /** Moves to where another cursor stands, and takes over that one's hold on its file. */
  public void moveTo(Cursor other) {
    moveTo(other.file, new Checkpoint(other.position(), other.sequence, other.time));
  }

  public long position() {
    return Position.of(file.index, offset);
  }

  public long header() {
    return file.header(offset);
  }

  /** Counts the messages that follow each other from here in this file, up to {@code most}. */
  public int countWaiting(int most) {
    int count = 0;
    for (int at = offset; count < most; ) {
      long header = file.header(at);
      if (Records.isClaim(header) || !file.fits(at, header)) {
        break;
      }
      count += Records.isMessage(header) ? 1 : 0;
      at += Records.room(header);
    }
    return count;
  }

  /** Moves up to the next message, and returns its header. */
  public long nextMessage() {
    long header = header();
    while (!file.isWholeMessage(offset, header)) {
      long outcome = passOther(header);
      if (outcome == NOTHING || outcome == DAMAGE) {
        return outcome;
      }
      header = header();
    }
    return header;
  }

  /** Passes whatever is here in place of a whole message, and returns its header if it did. */
  public long passOther(long header) {
    if (header == Records.FREE) {
      return isAtHole() ? DAMAGE : NOTHING;
    }
    if (Records.isClaim(header)) {
      return passClaim(header);
    }
    int note = file.noteType(offset, header);
    if (note == Notes.NONE && !file.isWholePadding(offset, header)) {
      return DAMAGE;
    }
    if (Records.isSeal(header)) {
      return enterNextFile() ? header : DAMAGE;
    }
    if (note == Notes.GAP) {
      sequence += file.amountAt(offset);
    } else if (note != Notes.NONE && isAtTornBatch(header)) {
      return DAMAGE;
    }
    offset += Records.room(header);
    return header;
  }

  /** Tells whether this header is blank, though later records are known to have been written. */
  public boolean isAtHole() {
    if (!probes) {
      return false;
    }
    probes = false;
    // In this order, since a record may be appended and synced between the two loads.
    return position() < files.writtenBefore()
        && file.index >= control.oldest()
        && header() == Records.FREE;
  }

  /** Tells whether a power loss has kept this whole note, and lost some of its messages. */
  public boolean isAtTornBatch(long note) {
    if (!tail.doubts(this, control) || file.typeAt(offset) == Notes.GAP) {
      return false;
    }
    int at = offset + Records.room(note);
    for (long end = at + file.amountAt(offset); at < end; at += Records.room(file.header(at))) {
      if (!file.isWholeMessage(at, file.header(at))) {
        return true;
      }
    }
    return false;
  }

  private long passClaim(long claim) {
    if (!file.fits(offset, claim)) {
      return DAMAGE;
    }
    if (!probes) {
      return NOTHING;
    }
    boolean wasSettled = position() < control.settledBefore();
    if (!wasSettled
        && (tail == TailState.AFTER_RESTART || control.segment.isAlive(Records.owner(claim)))) {
      probes = false;
      return NOTHING;
    }
    // No checkpoint is written after a claim, so one there shows that this header is stale.
    wasSettled |=
        file.checkpoints.firstAfter(offset) != null || files.startOf(file.index + 1) != null;
    // Its owner may have settled it before it died.
    if (header() != claim) {
      return claim;
    }
    if (wasSettled) {
      return DAMAGE;
    }
    control.segment.seats().noteGone(Records.owner(claim));
    offset += Records.room(claim);
    return claim;
  }

  /** Goes on in the next file or, if retention has taken that, in the oldest. */
  boolean enterNextFile() {
    DataFile next = files.tryOpen(file.index + 1);
    if (next != null) {
      moveTo(next, new Checkpoint(Position.of(next.index, next.firstOffset()), sequence, time));
      return true;
    }
    if (control.oldest() <= file.index + 1) {
      return false;
    }
    moveTo(Seeker.oldest(files));
    return true;
  }

  /** Returns the time of the message that {@link #nextMessage} found. */
  public long timeOfMessage() {
    return Math.max(time, file.memory.getLong(offset + Records.TIME_OFFSET));
  }

  public void passMessage(long header) {
    time = timeOfMessage();
    offset += Records.room(header);
    sequence++;
  }

  /** Tells whether the cursor stands at a seal, so that any damage is the next file's. */
  boolean isAtSeal() {
    long header = header();
    return Records.isSeal(header) && file.isWholePadding(offset, header);
  }

  /** Reports the damage that {@link #nextMessage} found. */
  public RingpipeException damage() {
    return damage("run \"ringpipe repair\", or read past the damage with skipDamaged(true)");
  }

  /** Reports damage that cannot be skipped. */
  public RingpipeException unskippableDamage() {
    return damage("or run \"ringpipe repair\"");
  }

  private RingpipeException damage(String otherRemedies) {
    if (control.segment.file().isClosed() || files.isClosed()) {
      return Failures.closed(control.folder());
    }
    control.segment.file().requireStillAtPath();
    int[] foreign =
        header() == Records.FREE && file.index >= control.newest()
            ? EndSurvey.laterFilesWithRecords(files, file.index)
            : new int[0];
    if (foreign.length > 0) {
      return new DamagedChannelException(
          control.folder()
              + " ends before sequence number "
              + sequence
              + ", and "
              + files.pathOf(foreign[0])
              + " is of another history, as happens when a backup is copied over the folder."
              + " Run \"ringpipe repair\", which sets such files aside.");
    }
    String finding =
        isAtSeal()
            ? files.pathOf(file.index + 1)
                + " is missing or damaged, from sequence number "
                + sequence
                + " on"
            : file.path + " is damaged at sequence number " + sequence + " (offset " + offset + ")";
    return new DamagedChannelException(
        finding + ". Restore the file from a copy, " + otherRemedies + ".");
  }

  public void release() {
    files.release(file);
  }
}
