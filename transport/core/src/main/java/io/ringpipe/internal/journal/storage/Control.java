package io.ringpipe.internal.journal.storage;

import io.ringpipe.UnsupportedFormatException;
import io.ringpipe.internal.file.Environment;
import io.ringpipe.internal.file.Failures;
import io.ringpipe.internal.file.FolderObject;
import io.ringpipe.internal.file.Header;
import io.ringpipe.internal.memory.Memory;
import io.ringpipe.internal.seat.Role;
import io.ringpipe.internal.seat.SeatHolder;
import io.ringpipe.internal.seat.Seats;
import io.ringpipe.internal.seat.Segment;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The words of the control file. They share a sector, so a power loss leaves them as they all were
 * at one moment.
 *
 * <pre>
 *   0  the boot, and   8  the file, in which the journal was last recovered
 *  16  bytes retained  24  nanoseconds retained
 *  32  oldest: version (32 bits) | index of the oldest data file (32)
 *  40  how many appenders have opened   48  that count when the last of them closed
 *  56  index of the newest data file that an appender has entered
 *  64  the id of the journal in which the messages were first appended, or 0 for this one
 *  72  1 in a replica   80  who is replicating into it
 *  88  the file stamp, and  96  the inode, when an appender last closed
 * 104  the stamp under which a recovery failed to sync
 * 112  the inode at which a replica began to follow
 * 128  the position up to which all is synced
 * 136  1 once a sync has failed
 * 144  who is syncing   152  who is making a data file
 * 160  the checkpoint at which a recent sync ended: position, sequence number, time, check
 * 192  the checkpoint at which an appender last closed, in the same form
 * </pre>
 */
public final class Control {
  private static final int BOOT_STAMP = 0;
  private static final int FILE_STAMP = 8;
  private static final int RETAINED_BYTES = 16;
  private static final int RETAINED_NANOS = 24;
  private static final int OLDEST = 32;
  private static final int OPENINGS = 40;
  private static final int OPENINGS_AT_CLOSE = 48;
  private static final int NEWEST = 56;
  private static final int ORIGIN = 64;
  private static final int IS_REPLICA = 72;
  private static final int REPLICATOR = 80;
  private static final int CLOSED_FILE_STAMP = 88;
  private static final int CLOSED_INODE = 96;
  private static final int FAILED_RECOVERY = 104;
  private static final int FOLLOWING_INODE = 112;
  private static final int SYNCED = 128;
  private static final int SYNC_FAILED = 136;
  private static final int SYNC_LOCK = 144;
  private static final int ROLL_LOCK = 152;
  private static final int SYNCED_CHECKPOINT = 160;
  private static final int CLOSED_CHECKPOINT = 192;
  private static final long ONE_VERSION = 1L << Integer.SIZE;

  public final Segment segment;
  public final JournalLayout layout;
  public final Memory memory;
  private final int base;
  private @Nullable RecoveryStamp currentStamp;
  private long inode = -1;

  public Control(Segment segment, JournalLayout layout) {
    this.segment = segment;
    this.layout = layout;
    memory = segment.memory();
    base = layout.shape().bodyOffset();
  }

  static void initialise(Memory memory, JournalLayout layout) {
    int base = layout.shape().bodyOffset();
    memory.putLong(base + RETAINED_BYTES, layout.retention().bytes());
    memory.putLong(base + RETAINED_NANOS, layout.retention().nanos());
  }

  // These words change seldom, so every access to them is sequentially consistent.
  private long get(int word) {
    return memory.getLongVolatile(base + word);
  }

  private void set(int word, long value) {
    memory.getAndSetLong(base + word, value);
  }

  private void raise(int word, long value) {
    for (long seen = get(word); seen < value; seen = get(word)) {
      memory.compareAndSetLong(base + word, seen, value);
    }
  }

  public Path folder() {
    return segment.path();
  }

  public Environment environment() {
    return segment.settings().environment();
  }

  /** Returns the stamp that a recovery would write now. It cannot change while the file is open. */
  public RecoveryStamp currentStamp() {
    RecoveryStamp current = currentStamp;
    if (current == null) {
      current = RecoveryStamp.current(this);
      currentStamp = current;
    }
    return current;
  }

  private long inode() {
    try {
      if (inode < 0) {
        inode = environment().disk().inodeOf(FolderObject.controlFile(folder()));
      }
      return inode;
    } catch (IOException e) {
      throw Failures.of(folder(), e);
    }
  }

  public RecoveryStamp stamp() {
    long file = get(FILE_STAMP);
    return new RecoveryStamp(get(BOOT_STAMP), file);
  }

  /** Makes openers wait for the recovery lock, and leaves the boot as it is. */
  public void clearFileStamp() {
    set(FILE_STAMP, 0);
  }

  public void stamp(RecoveryStamp stamp) {
    set(BOOT_STAMP, stamp.boot());
    set(FILE_STAMP, stamp.file());
  }

  public long retainedBytes() {
    return get(RETAINED_BYTES);
  }

  public long retainedNanos() {
    return get(RETAINED_NANOS);
  }

  public RetentionLimits retention() {
    return new RetentionLimits(retainedBytes(), retainedNanos());
  }

  public void retention(RetentionLimits limits) {
    set(RETAINED_BYTES, limits.bytes());
    set(RETAINED_NANOS, limits.nanos());
  }

  /** Returns the oldest file's index with its version, for {@link #tryRetire}. */
  public long oldestWord() {
    return get(OLDEST);
  }

  public int indexIn(long oldestWord) {
    return requireIndex(oldestWord & (ONE_VERSION - 1));
  }

  public int oldest() {
    return indexIn(oldestWord());
  }

  private int requireIndex(long index) {
    if (index < 0 || index > Position.LAST_INDEX) {
      throw segment.damaged("its control file names data file " + index);
    }
    return (int) index;
  }

  /**
   * Gives the oldest file up, unless a named reader has changed its needs since the word's load.
   */
  public boolean tryRetire(long oldestWord, int newOldest) {
    return memory.compareAndSetLong(
        base + OLDEST, oldestWord, oldestWord - indexIn(oldestWord) + newOldest);
  }

  /** Makes whoever is about to give the oldest file up look at the named readers again. */
  public void announceNeeds() {
    memory.getAndAddLong(base + OLDEST, ONE_VERSION);
  }

  /** Returns the index of the newest file, or of one shortly before it. */
  public int newest() {
    return Math.max(requireIndex(get(NEWEST)), oldest());
  }

  public void noteNewest(int index) {
    raise(NEWEST, index);
  }

  /** Gives up all files before this one. Nobody else is appending. */
  public void skipTo(int index) {
    memory.getAndAddLong(base + OLDEST, index - oldest());
  }

  /**
   * Tells whether the words that name the data files can be true, if this is the last that exists.
   */
  public boolean knowsItsFiles(int lastPresent) {
    long oldest = get(OLDEST) & (ONE_VERSION - 1);
    long newest = get(NEWEST);
    return synced() > 0
        && oldest <= Math.min(lastPresent, Position.LAST_INDEX)
        && newest >= 0
        && newest <= Position.LAST_INDEX;
  }

  /** Makes this the oldest file, whichever was. Nobody else has the journal open. */
  public void resetOldest(int index) {
    set(OLDEST, (get(OLDEST) & -ONE_VERSION) + index);
  }

  /**
   * Makes the journal one that may hold notes, which release 1.1 then refuses to open. That release
   * would cut a batch in half after a power loss, and would drop positions.
   */
  public void requireNotes() {
    if (!Header.hasNotes(memory)) {
      SeatHolder older = segment.seats().holderWithoutNotes();
      if (older != null) {
        throw new UnsupportedFormatException(
            folder()
                + " is open in release 1.1, by "
                + older
                + ", which knows no batches or processors. Upgrade that process first.");
      }
      Header.requireNotes(memory);
    }
    sync();
  }

  public long origin() {
    long origin = get(ORIGIN);
    return origin != 0 ? origin : segment.file().channelId();
  }

  public boolean isReplica() {
    return get(IS_REPLICA) != 0;
  }

  /** Tells whether this is a copy of a replica that began to follow somewhere else. */
  public boolean isCopyOfReplica() {
    long followingAt = get(FOLLOWING_INODE);
    return isReplica() && followingAt != 0 && followingAt != inode();
  }

  public void becomeReplicaOf(long origin) {
    set(ORIGIN, origin);
    set(FOLLOWING_INODE, inode());
    set(IS_REPLICA, 1);
  }

  public void stopBeingReplica() {
    set(IS_REPLICA, 0);
  }

  public boolean hasOtherAppender() {
    Seats seats = segment.seats();
    for (int seat = 0, used = seats.used(); seat < used; seat++) {
      if (seat != seats.own() && seats.wasTakenBy(seat, Role.APPENDER) && seats.isAttached(seat)) {
        return true;
      }
    }
    return false;
  }

  public boolean hasReplicator() {
    return isLiveId(get(REPLICATOR));
  }

  public boolean tryBecomeReplicator() {
    long last = get(REPLICATOR);
    return !isLiveId(last) && memory.compareAndSetLong(base + REPLICATOR, last, segment.id());
  }

  private boolean isLiveId(long id) {
    return id > 0 && id < Header.MAX_ID && id != segment.id() && segment.isAlive(id);
  }

  public long synced() {
    return get(SYNCED);
  }

  public void noteSynced(Checkpoint end) {
    raise(SYNCED, end.position());
    putCheckpoint(SYNCED_CHECKPOINT, end, segment.file().channelId());
  }

  private void putCheckpoint(int word, Checkpoint end, long key) {
    set(word, end.position());
    set(word + 8, end.sequence());
    set(word + 16, end.time());
    set(word + 24, end.check(key));
  }

  /** Returns null if two writers that raced have mixed their words. */
  private @Nullable Checkpoint checkpointAt(int word, long key) {
    Checkpoint end = new Checkpoint(get(word), get(word + 8), get(word + 16));
    return get(word + 24) == end.check(key) && end.position() > 0 ? end : null;
  }

  /** Returns where a recent sync ended, if that is known. */
  public @Nullable Checkpoint syncedCheckpoint() {
    return checkpointAt(SYNCED_CHECKPOINT, segment.file().channelId());
  }

  public void noteOpening() {
    memory.getAndAddLong(base + OPENINGS, 1);
  }

  public long openings() {
    return get(OPENINGS);
  }

  /**
   * Records how far the journal is whole, though it may not be synced.
   *
   * @param openings the count of openings, if no other appender is open, and otherwise 0
   */
  public void noteClosed(Checkpoint end, long openings) {
    if (currentStamp().vouchesFor(stamp()) && end.position() >= closedPosition()) {
      set(CLOSED_CHECKPOINT + 24, 0);
      set(CLOSED_FILE_STAMP, currentStamp().file());
      set(CLOSED_INODE, inode());
      putCheckpoint(CLOSED_CHECKPOINT, end, closedKey());
      set(OPENINGS_AT_CLOSE, openings);
    }
  }

  /** Ties the record of a close to the stamps, so that any later recovery, even 1.1's, voids it. */
  private long closedKey() {
    return segment.file().channelId() ^ get(BOOT_STAMP);
  }

  private boolean isClosedUnderThisStamp() {
    long file = get(FILE_STAMP);
    return file == 0 || file == get(CLOSED_FILE_STAMP);
  }

  /** Returns where an appender last closed, if that is known. */
  public @Nullable Checkpoint closedCheckpoint() {
    return isClosedUnderThisStamp() ? checkpointAt(CLOSED_CHECKPOINT, closedKey()) : null;
  }

  /** Returns the position of {@link #closedCheckpoint}, or 0. It allocates nothing. */
  private long closedPosition() {
    int word = CLOSED_CHECKPOINT;
    long position = get(word);
    long check = Checkpoint.check(closedKey(), position, get(word + 8), get(word + 16));
    return get(word + 24) == check && isClosedUnderThisStamp() ? position : 0;
  }

  /** Tells whether no appender has been open since the last close that was recorded. */
  public boolean wasClosedForGood() {
    return openings() != 0 && openings() == get(OPENINGS_AT_CLOSE);
  }

  boolean isCopyOfClosedJournal() {
    return closedPosition() != 0 && get(CLOSED_INODE) != inode();
  }

  /** Returns a position before which every record was settled once. */
  public long settledBefore() {
    return Math.max(synced(), closedPosition());
  }

  /** Returns the checkpoints that this file holds. */
  public List<Checkpoint> checkpoints() {
    return Stream.of(syncedCheckpoint(), closedCheckpoint()).filter(Objects::nonNull).toList();
  }

  /** Tells whether a recovery has failed to sync since the machine started. */
  public boolean hasRecoveryFailed() {
    return currentStamp().knowsBoot() && get(FAILED_RECOVERY) == currentStamp().digest();
  }

  public void noteRecoveryFailed() {
    set(FAILED_RECOVERY, currentStamp().digest());
  }

  public boolean hasSyncFailed() {
    return get(SYNC_FAILED) != 0;
  }

  public void noteSyncFailed() {
    set(SYNC_FAILED, 1);
  }

  public AdvisoryLock syncLock() {
    return new AdvisoryLock(segment, base + SYNC_LOCK);
  }

  public AdvisoryLock rollLock() {
    return new AdvisoryLock(segment, base + ROLL_LOCK);
  }

  /** Forgets what was true only before a recovery that has synced all up to this end. */
  public void restartAt(Checkpoint end) {
    set(NEWEST, end.index());
    set(SYNCED, end.position());
    putCheckpoint(SYNCED_CHECKPOINT, end, segment.file().channelId());
    set(CLOSED_CHECKPOINT + 24, 0);
    set(SYNC_FAILED, 0);
    set(SYNC_LOCK, 0);
    set(ROLL_LOCK, 0);
    set(REPLICATOR, 0);
  }

  /** Waits until the disk holds the control file. */
  public void sync() {
    try {
      segment.file().sync();
    } catch (IOException e) {
      throw Failures.of(folder(), e);
    }
  }
}
