package io.ringpipe.journal;

import io.ringpipe.internal.file.Environment;
import io.ringpipe.internal.file.Failures;
import io.ringpipe.internal.file.Header;
import io.ringpipe.internal.memory.Memory;
import io.ringpipe.internal.seat.Segment;
import java.io.IOException;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;

/**
 * The words of the control file. They share a sector, so a power loss leaves them as they all were
 * at one moment.
 *
 * <pre>
 *   0  the boot, and   8  the file, in which the journal was last recovered
 *  16  bytes retained  24  nanoseconds retained
 *  32  oldest: version (32 bits) | index of the oldest data file (32)
 *  56  index of the newest data file that an appender has entered
 *  64  the id of the journal in which the messages were first appended, or 0 for this one
 *  72  1 in a replica   80  who is replicating into it
 * 128  the position up to which all is synced
 * 136  1 once a sync has failed
 * 144  who is syncing   152  who is making a data file
 * 160  the checkpoint at which a recent sync ended: position, sequence number, time, check
 * </pre>
 */
final class Control {
  private static final int BOOT_STAMP = 0;
  private static final int FILE_STAMP = 8;
  private static final int RETAINED_BYTES = 16;
  private static final int RETAINED_NANOS = 24;
  private static final int OLDEST = 32;
  private static final int NEWEST = 56;
  private static final int ORIGIN = 64;
  private static final int IS_REPLICA = 72;
  private static final int REPLICATOR = 80;
  private static final int SYNCED = 128;
  private static final int SYNC_FAILED = 136;
  private static final int SYNC_TURN = 144;
  private static final int ROLL_TURN = 152;
  private static final int SYNCED_CHECKPOINT = 160;
  private static final long ONE_VERSION = 1L << Integer.SIZE;

  final Segment segment;
  final JournalLayout layout;
  final Memory memory;
  private final int base;

  Control(Segment segment, JournalLayout layout) {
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

  Path folder() {
    return segment.path();
  }

  Environment environment() {
    return segment.settings().environment();
  }

  Stamp stamp() {
    long file = get(FILE_STAMP);
    return new Stamp(get(BOOT_STAMP), file);
  }

  /** Makes openers wait for the recovery lock, and leaves the boot as it is. */
  void clearFileStamp() {
    set(FILE_STAMP, 0);
  }

  void stamp(Stamp stamp) {
    set(BOOT_STAMP, stamp.boot());
    set(FILE_STAMP, stamp.file());
  }

  long retainedBytes() {
    return get(RETAINED_BYTES);
  }

  long retainedNanos() {
    return get(RETAINED_NANOS);
  }

  RetentionLimits retention() {
    return new RetentionLimits(retainedBytes(), retainedNanos());
  }

  void retention(RetentionLimits limits) {
    set(RETAINED_BYTES, limits.bytes());
    set(RETAINED_NANOS, limits.nanos());
  }

  /** Returns the oldest file's index with its version, for {@link #tryRetire}. */
  long oldestWord() {
    return get(OLDEST);
  }

  int indexIn(long oldestWord) {
    return requireIndex(oldestWord & (ONE_VERSION - 1));
  }

  int oldest() {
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
  boolean tryRetire(long oldestWord, int newOldest) {
    return memory.compareAndSetLong(
        base + OLDEST, oldestWord, oldestWord - indexIn(oldestWord) + newOldest);
  }

  /** Makes whoever is about to give the oldest file up look at the named readers again. */
  void announceNeeds() {
    memory.getAndAddLong(base + OLDEST, ONE_VERSION);
  }

  /** Returns the index of the newest file, or of one shortly before it. */
  int newest() {
    return Math.max(requireIndex(get(NEWEST)), oldest());
  }

  void noteNewest(int index) {
    raise(NEWEST, index);
  }

  /** Gives up all files before this one. Nobody else is appending. */
  void skipTo(int index) {
    memory.getAndAddLong(base + OLDEST, index - oldest());
  }

  long origin() {
    long origin = get(ORIGIN);
    return origin != 0 ? origin : segment.file().channelId();
  }

  boolean isReplica() {
    return get(IS_REPLICA) != 0;
  }

  void becomeReplicaOf(long origin) {
    set(ORIGIN, origin);
    set(IS_REPLICA, 1);
  }

  void stopBeingReplica() {
    set(IS_REPLICA, 0);
  }

  boolean hasReplicator() {
    return isLiveId(get(REPLICATOR));
  }

  boolean tryBecomeReplicator() {
    long last = get(REPLICATOR);
    return !isLiveId(last) && memory.compareAndSetLong(base + REPLICATOR, last, segment.id());
  }

  private boolean isLiveId(long id) {
    return id > 0 && id < Header.MAX_ID && id != segment.id() && segment.isAlive(id);
  }

  long synced() {
    return get(SYNCED);
  }

  void noteSynced(Checkpoint end) {
    raise(SYNCED, end.position());
    putSyncedCheckpoint(end);
  }

  private void putSyncedCheckpoint(Checkpoint end) {
    set(SYNCED_CHECKPOINT, end.position());
    set(SYNCED_CHECKPOINT + 8, end.sequence());
    set(SYNCED_CHECKPOINT + 16, end.time());
    set(SYNCED_CHECKPOINT + 24, end.check(segment.file().channelId()));
  }

  /** Returns where a recent sync ended, or null if two that raced have mixed their words. */
  @Nullable Checkpoint syncedCheckpoint() {
    Checkpoint end =
        new Checkpoint(
            get(SYNCED_CHECKPOINT), get(SYNCED_CHECKPOINT + 8), get(SYNCED_CHECKPOINT + 16));
    return get(SYNCED_CHECKPOINT + 24) == end.check(segment.file().channelId()) ? end : null;
  }

  boolean hasSyncFailed() {
    return get(SYNC_FAILED) != 0;
  }

  void noteSyncFailed() {
    set(SYNC_FAILED, 1);
  }

  Turn syncTurn() {
    return new Turn(segment, base + SYNC_TURN);
  }

  Turn rollTurn() {
    return new Turn(segment, base + ROLL_TURN);
  }

  /** Forgets what was true only before a recovery that has synced all up to this end. */
  void restartAt(Checkpoint end) {
    set(NEWEST, end.index());
    set(SYNCED, end.position());
    putSyncedCheckpoint(end);
    set(SYNC_FAILED, 0);
    set(SYNC_TURN, 0);
    set(ROLL_TURN, 0);
    set(REPLICATOR, 0);
  }

  /** Waits until the disk holds the control file. */
  void sync() {
    try {
      segment.file().sync();
    } catch (IOException e) {
      throw Failures.of(folder(), e);
    }
  }
}
