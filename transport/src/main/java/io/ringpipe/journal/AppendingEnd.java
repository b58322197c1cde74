package io.ringpipe.journal;

import static java.util.concurrent.TimeUnit.SECONDS;

import io.ringpipe.NoSpaceException;
import io.ringpipe.RingpipeException;
import io.ringpipe.internal.end.SendPath;
import io.ringpipe.internal.end.SendingEnd;
import io.ringpipe.internal.file.EventCounter;
import io.ringpipe.internal.memory.Memory;
import io.ringpipe.internal.wait.Doorbell;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * Appends by claiming the first free header. Appenders share no cursor: each walks on from its own
 * last record, past those of the others.
 */
final class AppendingEnd implements Appender, SendingEnd {
  private static final long CHORE_INTERVAL_NANOS = SECONDS.toNanos(1);

  /** Pages are mapped in steps of this, and at least this far ahead. */
  static final int MAPPING_STEP = 64 << 10;

  /** A file can be twice as long as the last, and is made during half of that. */
  private static final int PREPARING_STEP = 5 * MAPPING_STEP;

  private static final int SHORTEST_PREPARED_FILE = 1 << 20;

  /** With an age limit a file is sealed when it is this part of it old, so that it can expire. */
  private static final int FILES_PER_AGE = 4;

  private final SendPath sendPath;
  private final Control control;
  private final Memory signals;
  private final DataFiles files;
  private final Indexer indexer;
  private final Retention retention;
  private final Roller roller;
  private final Syncer syncer;
  private final WallClock clock;
  private final long id;
  private final boolean durable;
  private boolean isOnDisk;
  private volatile boolean hasPassedClaim;

  private DataFile file;

  /** The first header that this end has not seen taken, or its open claim. */
  private int offset;

  private int claimedRoom;
  private long claimedTime;
  private int mappedUpTo;
  private int nextUpkeep;
  private long lastChores;
  private long choreInterval;
  private long sent;

  /** The segment must have its seat. A durable end must be on a disk. */
  AppendingEnd(Control control, boolean durable) {
    this.control = control;
    this.durable = durable;
    isOnDisk = durable;
    id = control.segment.id();
    signals = control.memory;
    clock = new WallClock(control.environment());
    sendPath = new SendPath(control.segment, this);
    files = new DataFiles(control, true);
    control.segment.closeFirst(files::close);
    retention = new Retention(files);
    roller = new Roller(files, retention);
    Cursor settled = new Seeker(files, Trust.WHOLE).lastCheckpoint(any -> true);
    indexer = new Indexer(files, settled);
    indexer.advanceChecking(Trust.WHOLE);
    syncer = new Syncer(files, indexer, sendPath.lifecycle());
    control.segment.closeFirst(this::closeFiles);
    file = Objects.requireNonNull(files.tryOpen(settled.file.index));
    control.noteNewest(file.index);
    startAt(settled.offset);
    roller.removeLitter();
    retention.removeExpired(clock.now());
  }

  private void closeFiles() {
    files.close();
    settleDeadClaims();
    syncer.close();
    roller.discardDraft();
  }

  /**
   * After a restart of the machine a dead claim looks like a stale page, and ends the journal. This
   * uses parts of its own, since the end's thread may still be inside a send.
   */
  private void settleDeadClaims() {
    if (hasPassedClaim) {
      try (DataFiles own = new DataFiles(control, true)) {
        new Indexer(own, new Seeker(own, Trust.WHOLE).lastCheckpoint(any -> true)).advance();
      } catch (RingpipeException removedOrDamaged) {
        // That is no reason for a close to fail.
      }
    }
  }

  private void startAt(int first) {
    offset = first;
    mappedUpTo = first;
    sendPath.sendInto(file.memory);
    upkeep();
  }

  @Override
  public SendPath sendPath() {
    return sendPath;
  }

  @Override
  public long progress() {
    return sent;
  }

  @Override
  public boolean trySend(byte @Nullable [] array, long source, int length) {
    SendPath path = sendPath;
    path.beginStores();
    try {
      path.requireLegal(length);
      int payload = reserve(length);
      if (payload == FULL) {
        return path.detector().checkIfDue() && path.trySendBySteps(array, source, length);
      }
      file.memory.copyIn(payload, array, source, length);
      publish(path.type(), length);
      path.requireStoresLanded();
      return true;
    } finally {
      path.endStores();
    }
  }

  @Override
  public int reserve(int length) {
    long now = clock.now();
    int room = Records.roomFor(length);
    claimedTime = now;
    claimedRoom = room;
    // Unsigned, so that a clock that has stepped back makes the chores due too.
    if (Long.compareUnsigned(now - lastChores, choreInterval) >= 0) {
      doChores(now);
    }
    long claim = Records.claim(room, id);
    while (room > file.limit - offset
        || !file.memory.compareAndSetLong(offset, Records.FREE, claim)) {
      if (!passTaken() && room > file.limit - offset && !roll(now)) {
        return FULL;
      }
    }
    return offset + Records.PAYLOAD_OFFSET;
  }

  /** Moves up to the first free header, and tells whether that was a move. */
  private boolean passTaken() {
    boolean moved = false;
    for (long header = file.header(offset); header != Records.FREE; header = file.header(offset)) {
      moved = true;
      if (Records.isClaim(header) && !hasPassedClaim) {
        hasPassedClaim = true;
      }
      if (file.fits(offset, header)) {
        offset += Records.room(header);
      } else {
        passSeal(header);
      }
    }
    return moved;
  }

  private void passSeal(long header) {
    if (!file.isWholePadding(offset, header)) {
      throw control.segment.damaged(file.path + " has no record at offset " + offset);
    }
    sendPath.pinFile();
    try {
      DataFile next = roller.openBehind(file);
      files.release(file);
      file = next;
      Checkpoint last = file.checkpoints.last(any -> true);
      startAt(last == null ? file.firstOffset() : last.offset());
      indexer.catchUp();
      indexer.advance();
    } finally {
      sendPath.unpinFile();
    }
  }

  /** Seals the file if there is room for another. */
  private boolean roll(long now) {
    sendPath.pinFile();
    try {
      return roller.trySeal(file, offset, now);
    } finally {
      sendPath.unpinFile();
    }
  }

  /** Does what may need the kernel, and may fail: so it runs before a claim and not after. */
  private void doChores(long now) {
    long age = control.retainedNanos();
    lastChores = now;
    choreInterval =
        age == 0 ? CHORE_INTERVAL_NANOS : Math.min(CHORE_INTERVAL_NANOS, age / FILES_PER_AGE);
    passTaken();
    if (age != 0
        && offset > file.firstOffset()
        && Math.abs(now - file.created()) > age / FILES_PER_AGE) {
      try {
        roll(now);
      } catch (NoSpaceException full) {
        // The file still has room of its own.
      }
      passTaken();
    }
    sendPath.pinFile();
    try {
      repair();
      retention.removeExpired(now);
    } finally {
      sendPath.unpinFile();
    }
  }

  /** Retention waits for a file's last claim, whose owner may be dead. */
  @Override
  public void repair() {
    indexer.catchUp();
    indexer.advance();
  }

  /** Gives the open claim the time that its message has in another journal. */
  void setTimeOfClaim(long time) {
    claimedTime = time;
  }

  @Override
  public void publish(int type, int length) {
    file.commit(offset, claimedRoom, length, type, claimedTime);
    Doorbell.ringForData(signals);
    offset += claimedRoom;
    sent++;
    if (offset >= nextUpkeep) {
      upkeep();
      prepareNextFile();
    }
    if (durable) {
      syncTo(Position.of(file.index, offset));
    }
  }

  @Override
  public void abandon() {
    file.pad(offset, claimedRoom);
    offset += claimedRoom;
    EventCounter.ABORTED_CLAIMS.add(signals, 1);
    Doorbell.ringForData(signals);
  }

  /** Runs after a commit, so that the message does not wait for it. It cannot fail. */
  private void upkeep() {
    int from = Math.max(mappedUpTo, offset);
    int to = Math.min(file.length(), (offset & -MAPPING_STEP) + 2 * MAPPING_STEP);
    if (from < to) {
      file.shared.prefault(from, to - from);
      mappedUpTo = to;
    }
    indexer.skim();
    file.unmapBefore(offset - MAPPING_STEP);
    int blockLength = file.checkpoints.blockLength;
    nextUpkeep = (offset & -blockLength) + blockLength;
  }

  /** Spreads the making of the next file over the second half of this one. */
  private void prepareNextFile() {
    if (offset > file.length() / 2 && file.length() >= SHORTEST_PREPARED_FILE) {
      sendPath.pinFile();
      try {
        roller.prepare(file, PREPARING_STEP, clock.now());
      } finally {
        sendPath.unpinFile();
      }
    }
  }

  @Override
  public void requireRoomCanCome() {
    retention.requireOthersCanMakeRoom();
  }

  @Override
  public void sync() {
    sendPath.beginStores();
    try {
      if (!isOnDisk) {
        Syncer.requireDisk(path(), control.environment().disk());
        isOnDisk = true;
      }
      passTaken();
      syncTo(endOfLastMessage());
      sendPath.requireStoresLanded();
    } finally {
      sendPath.endStores();
    }
  }

  /** Leaves out the claims behind the last message, for which a sync need not wait. */
  private long endOfLastMessage() {
    indexer.skim();
    long settled = indexer.position();
    int end = Position.index(settled) == file.index ? Position.offset(settled) : file.firstOffset();
    for (int at = end; at < offset && file.fits(at, file.header(at)); ) {
      long header = file.header(at);
      at += Records.room(header);
      end = Records.isMessage(header) ? at : end;
    }
    return Position.of(file.index, end);
  }

  private void syncTo(long position) {
    sendPath.pinFile();
    try {
      syncer.syncTo(position);
    } finally {
      sendPath.unpinFile();
    }
  }
}
