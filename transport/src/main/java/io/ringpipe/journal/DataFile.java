package io.ringpipe.journal;

import io.ringpipe.internal.memory.Memory;
import io.ringpipe.internal.os.SharedFile;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.zip.CRC32C;

/**
 * One mapped file of records. Its last 8 bytes are kept for the seal.
 *
 * <pre>
 *  0  magic "RINGDATA"
 *  8  the journal's id
 * 16  index
 * 24  when it was made, in nanoseconds since 1970
 * 64  the {@link CheckpointTable}, then the {@link Records}
 * </pre>
 *
 * A file is never used twice, so no header can recur, and whoever is inside one that has been
 * removed still finds its records whole.
 */
final class DataFile {
  private static final long MAGIC = 0x41544144_474e4952L;
  private static final int JOURNAL_ID_OFFSET = 8;
  private static final int INDEX_OFFSET = 16;
  private static final int CREATED_OFFSET = 24;

  private static final int UNMAPPING_STEP = 512 << 10;

  final Path path;
  final int index;
  final SharedFile shared;
  final Memory memory;
  final CheckpointTable checkpoints;

  /** No record ends behind this offset. */
  final int limit;

  /** How many parts of its end hold it. */
  int users;

  private final long journalId;
  private final long firstPlace;
  private final ByteBuffer window;
  private final CRC32C crc = new CRC32C();
  private int unmappedUpTo = UNMAPPING_STEP;

  DataFile(Path path, int index, SharedFile shared, Memory memory, long journalId) {
    this.path = path;
    this.index = index;
    this.shared = shared;
    this.memory = memory;
    this.journalId = journalId;
    firstPlace = Position.of(index, 0) ^ journalId;
    window = shared.mapping().duplicate();
    limit = window.capacity() - Long.BYTES;
    checkpoints = new CheckpointTable(memory, journalId, index, window.capacity());
  }

  void writeHeader(long now) {
    memory.putLong(0, MAGIC);
    memory.putLong(JOURNAL_ID_OFFSET, journalId);
    memory.putLong(INDEX_OFFSET, index);
    memory.putLong(CREATED_OFFSET, now);
  }

  boolean hasItsHeader() {
    return memory.getLong(0) == MAGIC
        && memory.getLong(JOURNAL_ID_OFFSET) == journalId
        && memory.getLong(INDEX_OFFSET) == index;
  }

  long created() {
    return memory.getLong(CREATED_OFFSET);
  }

  int firstOffset() {
    return checkpoints.end();
  }

  int length() {
    return limit + Long.BYTES;
  }

  /**
   * Lets go of the pages that an end has passed, a few at a time. They would otherwise count as its
   * memory, and cost milliseconds when it leaves the file. The index stays mapped.
   */
  void unmapBefore(int offset) {
    int end = offset & -UNMAPPING_STEP;
    if (end > unmappedUpTo) {
      shared.unmapPages(unmappedUpTo, end - unmappedUpTo);
      unmappedUpTo = end;
    }
  }

  /** Acquire "settled": pairs with the releases in commit and pad, and with the seal's CAS. */
  long header(int offset) {
    return memory.getLongAcquire(offset);
  }

  /** Settles a claim whose payload is in place. */
  void commit(int offset, int room, int length, int type, long time) {
    memory.putLong(offset + Records.LENGTH_OFFSET, Records.lengthAndType(length, type));
    memory.putLong(offset + Records.TIME_OFFSET, time);
    // Release "settled": pairs with the acquire in header.
    memory.putLongRelease(offset, Records.message(room, firstPlace ^ offset, crc(offset, length)));
  }

  /** Settles a claim that its owner gives up. */
  void pad(int offset, int room) {
    // Release "settled": pairs with the acquire in header.
    memory.putLongRelease(offset, Records.padding(room, firstPlace ^ offset));
  }

  /** Settles a claim whose owner is dead, unless somebody has done so. */
  boolean tryPad(int offset, long claim) {
    return memory.compareAndSetLong(
        offset, claim, Records.padding(Records.room(claim), firstPlace ^ offset));
  }

  /** Ends the file at a free header, unless somebody claims that first. */
  void trySeal(int offset) {
    memory.compareAndSetLong(offset, Records.FREE, Records.padding(0, firstPlace ^ offset));
  }

  /** Tells whether a header's room is one that a record at this offset can have. */
  boolean fits(int offset, long header) {
    int room = Records.room(header);
    return room >= Records.PAYLOAD_OFFSET && room <= limit - offset;
  }

  boolean isWholeMessage(int offset, long header) {
    if (!Records.isMessage(header) || !fits(offset, header)) {
      return false;
    }
    int room = Records.room(header);
    int length = Records.length(memory.getLong(offset + Records.LENGTH_OFFSET));
    return length >= 0
        && length <= room - Records.PAYLOAD_OFFSET
        && header == Records.message(room, firstPlace ^ offset, crc(offset, length));
  }

  /** Tells whether a header is padding or a seal, and passes its check. */
  boolean isWholePadding(int offset, long header) {
    return header == Records.padding(Records.room(header), firstPlace ^ offset)
        && (Records.isSeal(header) || fits(offset, header));
  }

  private int crc(int offset, int length) {
    window.limit(offset + Records.PAYLOAD_OFFSET + length).position(offset + Records.LENGTH_OFFSET);
    crc.reset();
    crc.update(window);
    return (int) crc.getValue();
  }
}
