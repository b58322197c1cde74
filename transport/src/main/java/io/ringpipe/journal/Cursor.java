package io.ringpipe.journal;

import io.ringpipe.DamagedChannelException;
import io.ringpipe.RingpipeException;
import io.ringpipe.internal.file.Failures;

/**
 * Walks the settled records from a checkpoint on, checking and counting them. It stores nothing.
 */
final class Cursor {
  /** What {@link #nextMessage} returns when it can go no further for now. */
  static final long NOTHING = 0;

  /** What {@link #nextMessage} returns at a record that fails its check, or a file that is gone. */
  static final long DAMAGE = -1;

  private final DataFiles files;
  private final Control control;
  DataFile file;
  int offset;

  /** The number of the next message. */
  long sequence;

  /** The latest time of any message passed. Times are shown as this, so they never step back. */
  long time;

  /** Whether to ask the kernel about the owner of a claim. That ends at one that is alive. */
  boolean probes;

  /** Whether a claim may be a stale copy of a message, whose later page a power loss dropped. */
  boolean distrustsClaims;

  /** Takes over the caller's hold on the file. */
  Cursor(DataFiles files, DataFile file, Checkpoint start) {
    this.files = files;
    control = files.control;
    this.file = file;
    moveTo(start);
  }

  /** Moves to a checkpoint in the same file. */
  void moveTo(Checkpoint checkpoint) {
    offset = checkpoint.offset();
    sequence = checkpoint.sequence();
    time = checkpoint.time();
  }

  /** Moves to a checkpoint in another file, and takes over the caller's hold on that. */
  void moveTo(DataFile other, Checkpoint checkpoint) {
    files.release(file);
    file = other;
    moveTo(checkpoint);
  }

  /** Moves to where another cursor stands, and takes over that one's hold on its file. */
  void moveTo(Cursor other) {
    moveTo(other.file, new Checkpoint(other.position(), other.sequence, other.time));
  }

  long position() {
    return Position.of(file.index, offset);
  }

  long header() {
    return file.header(offset);
  }

  /** Counts the messages that follow each other from here in this file, up to {@code most}. */
  int countWaiting(int most) {
    int count = 0;
    for (int at = offset; count < most; count++) {
      long header = file.header(at);
      if (!Records.isMessage(header) || !file.fits(at, header)) {
        break;
      }
      at += Records.room(header);
    }
    return count;
  }

  /** Moves up to the next message, and returns its header. */
  long nextMessage() {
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
  long passOther(long header) {
    if (header == Records.FREE) {
      return probes && isMissingRecord() ? DAMAGE : NOTHING;
    }
    if (Records.isClaim(header)) {
      return passClaim(header);
    }
    if (!file.isWholePadding(offset, header)) {
      return DAMAGE;
    }
    if (Records.isSeal(header)) {
      return enterNextFile() ? header : DAMAGE;
    }
    offset += Records.room(header);
    return header;
  }

  private boolean isMissingRecord() {
    probes = false;
    // In this order, since a record may be appended and synced between the two loads.
    return position() < control.synced() && header() == Records.FREE;
  }

  private long passClaim(long claim) {
    if (!file.fits(offset, claim)) {
      return DAMAGE;
    }
    if (!probes) {
      return NOTHING;
    }
    boolean synced = position() < control.synced();
    if (!synced && (distrustsClaims || control.segment.isAlive(Records.owner(claim)))) {
      probes = false;
      return NOTHING;
    }
    // Its owner may have settled it before it died.
    if (header() != claim) {
      return claim;
    }
    if (synced) {
      // Every claim is settled before it is synced.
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
  long timeOfMessage() {
    return Math.max(time, file.memory.getLong(offset + Records.TIME_OFFSET));
  }

  void passMessage(long header) {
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
  RingpipeException damage() {
    return damage("read past the damage with skipDamaged(true)");
  }

  /** Reports damage that cannot be skipped, since nothing whole lies behind it. */
  RingpipeException damageToTheEnd() {
    return damage("go on in a new journal, as nothing whole lies behind the damage");
  }

  private RingpipeException damage(String otherRemedy) {
    if (control.segment.file().isClosed() || files.isClosed()) {
      return Failures.closed(control.folder());
    }
    control.segment.file().requireStillAtPath();
    String finding =
        isAtSeal()
            ? files.pathOf(file.index + 1)
                + " is missing or damaged, from sequence number "
                + sequence
                + " on"
            : file.path + " is damaged at sequence number " + sequence + " (offset " + offset + ")";
    return new DamagedChannelException(
        finding + ". Restore the file from a copy, or " + otherRemedy + ".");
  }

  void release() {
    files.release(file);
  }
}
