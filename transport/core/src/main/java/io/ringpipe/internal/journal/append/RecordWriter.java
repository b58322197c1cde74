package io.ringpipe.internal.journal.append;

import static java.util.concurrent.TimeUnit.SECONDS;

import io.ringpipe.NoSpaceException;
import io.ringpipe.RingpipeException;
import io.ringpipe.internal.end.SendPath;
import io.ringpipe.internal.end.SendingEnd;
import io.ringpipe.internal.file.EventCounter;
import io.ringpipe.internal.file.Failures;
import io.ringpipe.internal.journal.recovery.Retention;
import io.ringpipe.internal.journal.storage.Checkpoint;
import io.ringpipe.internal.journal.storage.Control;
import io.ringpipe.internal.journal.storage.Cursor;
import io.ringpipe.internal.journal.storage.DataFile;
import io.ringpipe.internal.journal.storage.DataFiles;
import io.ringpipe.internal.journal.storage.Indexer;
import io.ringpipe.internal.journal.storage.NamedReaders;
import io.ringpipe.internal.journal.storage.Notes;
import io.ringpipe.internal.journal.storage.Position;
import io.ringpipe.internal.journal.storage.Records;
import io.ringpipe.internal.journal.storage.Seeker;
import io.ringpipe.internal.journal.storage.TailState;
import io.ringpipe.internal.journal.storage.WallClock;
import io.ringpipe.internal.memory.Memory;
import io.ringpipe.internal.wait.Doorbell;
import java.util.Objects;
import org.agrona.ExpandableArrayBuffer;
import org.jspecify.annotations.Nullable;

/**
 * Appends by claiming the first free header. Appenders share no cursor: each walks on from its own
 * last record, past those of the others.
 */
public class RecordWriter implements SendingEnd {
  private static final long CHORE_INTERVAL_NANOS = SECONDS.toNanos(1);

  /** Pages are mapped in steps of this, and at least this far ahead. */
  public static final int MAPPING_STEP = 64 << 10;

  /** A file can be twice as long as the last, and is made during half of that. */
  private static final int PREPARING_STEP = 5 * MAPPING_STEP;

  private static final int SHORTEST_PREPARED_FILE = 1 << 20;

  /** With an age limit a file is sealed when it is this part of it old, so that it can expire. */
  private static final int FILES_PER_AGE = 4;

  private static final int LOOKS_AT_EARLIER_CLAIMS = 64;

  public final Control control;
  public final Syncer syncer;
  private final SendPath sendPath;
  private final Memory signals;
  private final DataFiles files;
  private final Indexer indexer;
  private final Retention retention;
  private final Roller roller;
  private final DiskRoom diskRoom;
  private final WallClock clock;
  private final long id;
  private final boolean durable;
  private boolean allowsNotes;

  private DataFile file;

  /** The first header that this end has not seen taken, or its open claim. */
  private int offset;

  private int claimedRoom;
  private long claimedTime;

  /** The pages from the offset up to here are mapped, and have room on the disk. */
  private int mappedUpTo;

  /** A record that ends by here needs no more than that, and leaves room for the next header. */
  private int writableUpTo;

  private int nextUpkeep;
  private long lastChores;
  private long choreInterval;

  /** The position after this end's last message, or 0. */
  private long lastEnd;

  /** The segment must have its seat. A durable end must be on a disk. */
  public RecordWriter(Control control, boolean durable) {
    this.control = control;
    this.durable = durable;
    id = control.segment.id();
    signals = control.memory;
    clock = new WallClock(control.environment());
    sendPath = new SendPath(control.segment, this);
    files = new DataFiles(control, true);
    control.segment.closeFirst(files::close);
    retention = new Retention(files);
    roller = new Roller(files, retention);
    diskRoom = new DiskRoom(control);
    control.noteOpening();
    files.surveyEnd();
    long highestPlace = new NamedReaders(control).highestPlace();
    Cursor settled = new Seeker(files, TailState.INTACT).lastCheckpoint(any -> true);
    roller.replaceMissingFile(settled, clock.now());
    indexer = new Indexer(files, settled);
    indexer.advanceChecking(TailState.INTACT);
    if (settled.sequence < highestPlace) {
      throw control.segment.damaged(
          "its messages end before number "
              + settled.sequence
              + ", and a named reader has had those before "
              + highestPlace);
    }
    syncer = new Syncer(control, sendPath.lifecycle(), durable);
    control.segment.closeFirst(this::closeFiles);
    file = Objects.requireNonNull(files.tryOpen(settled.file.index));
    control.noteNewest(file.index);
    startAt(settled.offset);
    roller.removeLitter();
    retention.removeExpired(clock.now());
  }

  protected void closeFiles() {
    files.close();
    syncer.close();
    noteClose();
    roller.discardDraft();
  }

  /**
   * Records how far the journal is whole. On the way it settles dead claims, which would end the
   * journal after a restart of the machine. It uses parts of its own, since the end's thread may
   * still be inside a send.
   */
  private void noteClose() {
    try (DataFiles own = new DataFiles(control, true)) {
      // The count, then the seats; an appender that opens does the reverse.
      long openings = control.openings();
      boolean isLast = !control.hasOtherAppender();
      Indexer last =
          new Indexer(own, new Seeker(own, TailState.INTACT).lastCheckpoint(any -> true));
      last.advance();
      control.noteClosed(last.checkpoint(), isLast ? openings : 0);
    } catch (RingpipeException removedOrDamaged) {
      // That is no reason for a close to fail.
    }
  }

  private void startAt(int first) {
    offset = first;
    noteMapped(first);
    sendPath.sendInto(file.memory);
    upkeep();
  }

  @Override
  public SendPath sendPath() {
    return sendPath;
  }

  @Override
  public long progress() {
    return lastEnd;
  }

  /** Returns the position after the last message that this end sent, or 0. */
  public final long lastEnd() {
    return lastEnd;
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
    return tryClaimRoom(Records.roomFor(length)) ? offset + Records.PAYLOAD_OFFSET : FULL;
  }

  private boolean tryClaimRoom(int room) {
    long now = clock.now();
    claimedTime = now;
    claimedRoom = room;
    // Unsigned, so that a clock that has stepped back makes the chores due too.
    if (Long.compareUnsigned(now - lastChores, choreInterval) >= 0) {
      doChores(now);
    }
    long claim = Records.claim(room, id);
    while (!durable || areEarlierClaimsSettled()) {
      if (room <= writableUpTo - offset
          && file.memory.compareAndSetLong(offset, Records.FREE, claim)) {
        return true;
      }
      if (!passTaken() && room > writableUpTo - offset && !makeRoom(room, now)) {
        return false;
      }
    }
    return false;
  }

  /**
   * A sync must wait for every claim before its message. So a durable end waits before it claims,
   * where a time-out or an interrupt can still leave the message unsent.
   */
  private boolean areEarlierClaimsSettled() {
    long here = Position.of(file.index, offset);
    indexer.skim();
    for (int looks = 0; indexer.position() < here && looks < LOOKS_AT_EARLIER_CLAIMS; looks++) {
      sendPath.pinFile();
      try {
        repair();
      } finally {
        sendPath.unpinFile();
      }
    }
    return indexer.position() >= here;
  }

  /** Maps the pages for a record, or seals the file if that is too short. */
  private boolean makeRoom(int room, long now) {
    if (room > file.limit - offset) {
      return roll(now, false);
    }
    if (!tryMapUpTo(offset + room + Long.BYTES)) {
      throw Failures.diskFull(control.folder());
    }
    return true;
  }

  private boolean tryMapUpTo(int end) {
    int from = Math.max(mappedUpTo, offset);
    if (from < end) {
      if (!diskRoom.tryMakeWritable(file, from, end)) {
        return false;
      }
      noteMapped(end);
    }
    return true;
  }

  private void noteMapped(int end) {
    mappedUpTo = end;
    writableUpTo = end - Long.BYTES;
  }

  /** Moves up to the first free header, and tells whether that was a move. */
  private boolean passTaken() {
    boolean moved = false;
    for (long header = file.header(offset); header != Records.FREE; header = file.header(offset)) {
      moved = true;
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
      DataFile next = roller.openAfter(file);
      files.release(file);
      file = next;
      Checkpoint last = file.checkpoints.last(any -> true);
      startAt(last == null ? file.firstOffset() : last.offset());
      indexer.catchUp();
      indexer.advance();
      enteredNextFile();
    } finally {
      sendPath.unpinFile();
    }
  }

  /** Lets go of older files, whose room is not freed while they are open. */
  protected void enteredNextFile() {
    syncer.releaseFiles();
  }

  /** Seals the file if there is room for another. */
  private boolean roll(long now, boolean byAge) {
    sendPath.pinFile();
    try {
      file.requireWritable(offset, Long.BYTES);
      return roller.trySeal(file, offset, now, byAge);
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
    // First, since that may free the room for all that follows.
    removeExpired(now);
    if (diskRoom.canBeLost()) {
      noteMapped(offset);
      indexer.requireRoomForIndex();
      control.segment.file().requireWritable();
    }
    if (age != 0
        && offset > file.firstOffset()
        && Math.abs(now - file.created()) > age / FILES_PER_AGE) {
      try {
        roll(now, true);
      } catch (NoSpaceException full) {
        // The file may still have room of its own.
      }
      passTaken();
      removeExpired(now);
    }
  }

  private void removeExpired(long now) {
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
  public void setTimeOfClaim(long time) {
    claimedTime = time;
  }

  @Override
  public void publish(int type, int length) {
    file.commit(offset, claimedRoom, length, type, claimedTime);
    lastEnd = Position.of(file.index, offset + claimedRoom);
    passOwnRecord();
  }

  private void passOwnRecord() {
    Doorbell.ringForData(signals);
    offset += claimedRoom;
    if (offset >= nextUpkeep) {
      upkeep();
      prepareNextFile();
    }
    if (durable) {
      // Other durable ends may be waiting for this claim.
      Doorbell.ringForSpace(signals);
      sentDurably();
    }
  }

  /** Runs after each commit of a durable end. */
  protected void sentDurably() {
    syncer.syncTo(lastEnd);
  }

  /** Makes the journal one that may hold notes. */
  final void allowNotes() {
    if (!allowsNotes) {
      sendPath.lifecycle().requireOpen();
      control.requireNotes();
      allowsNotes = true;
    }
  }

  /**
   * Claims the room for a note and a batch, and returns the claim's position, or 0 if the journal
   * is full. Call it between beginStores and endStores, and follow it with {@link #commitNote}.
   */
  final long tryClaimNote(int type, StagedBatch batch) {
    int room = Notes.roomFor(type) + batch.room();
    return tryClaimRoom(room) || (sendPath.detector().checkIfDue() && tryClaimRoom(room))
        ? Position.of(file.index, offset)
        : 0;
  }

  /** Fills in the payload of a position note that is claimed. */
  final void putPosition(long key, long next, long time) {
    int payload = offset + Records.PAYLOAD_OFFSET;
    file.memory.putLong(payload + Notes.KEY_OFFSET, key);
    file.memory.putLong(payload + Notes.NEXT_OFFSET, next);
    file.memory.putLong(payload + Notes.TIME_OFFSET, time);
  }

  /**
   * Writes the batch inside the claim, and then settles the claim as the shorter note before it.
   * That one store commits all. Follow it with {@link #finishNote}.
   */
  public final void commitNote(int type, long amount, StagedBatch batch) {
    DataFile file = this.file;
    ExpandableArrayBuffer records = batch.records;
    int first = offset + Notes.roomFor(type);
    for (int at = 0; at < batch.room(); ) {
      long lengthAndType = records.getLong(at + Records.LENGTH_OFFSET);
      long time = records.getLong(at + Records.TIME_OFFSET);
      int length = Records.length(lengthAndType);
      int payload = at + Records.PAYLOAD_OFFSET;
      file.memory.copyIn(
          first + payload, records.byteArray(), records.addressOffset() + payload, length);
      file.commit(
          first + at,
          Records.roomFor(length),
          length,
          Records.type(lengthAndType),
          time == StagedBatch.TIME_OF_CLAIM ? claimedTime : time);
      at += Records.roomFor(length);
    }
    file.commitNote(offset, first - offset, type, amount);
    if (batch.room() > 0) {
      lastEnd = Position.of(file.index, offset + claimedRoom);
    }
  }

  /** Wakes the readers of a note that is committed, and syncs it if this end is durable. */
  final void finishNote() {
    passOwnRecord();
    sendPath.requireStoresLanded();
  }

  /** Appends a batch with no position, or a gap. Returns false if the journal is full. */
  public final boolean tryAppendNote(int type, long amount, StagedBatch batch) {
    allowNotes();
    sendPath.beginStores();
    try {
      if (tryClaimNote(type, batch) == 0) {
        return false;
      }
      commitNote(type, amount, batch);
      finishNote();
      return true;
    } finally {
      sendPath.endStores();
    }
  }

  /** Waits until the disk holds all that this end has appended, notes too. */
  public final void syncOwnRecords() {
    syncer.syncTo(Position.of(file.index, offset));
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
    // If the disk is full, the claim that needs those pages finds out.
    tryMapUpTo(Math.min(file.length(), (offset & -MAPPING_STEP) + 2 * MAPPING_STEP));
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
}
