package io.ringpipe.internal.journal.storage;

import io.ringpipe.internal.memory.Memory;
import java.nio.ByteBuffer;
import java.util.zip.CRC32C;

/**
 * The bytes of one data file, mapped or loaded. Its last 8 bytes are kept for the seal.
 *
 * <pre>
 *  0  magic "RINGDATA"
 *  8  the journal's id
 * 16  index
 * 24  when it was made, in nanoseconds since 1970
 * 32  the bytes that were reserved when it was made, or 0 for all
 * 40  the bytes that it still takes after its seal, or 0 for all
 * 64  the {@link CheckpointTable}, then the {@link Records}
 * </pre>
 */
public class FileImage {
  public static final long MAGIC = 0x41544144_474e4952L;
  public static final int JOURNAL_ID_OFFSET = 8;
  public static final int INDEX_OFFSET = 16;
  static final int CREATED_OFFSET = 24;
  public static final int RESERVED_OFFSET = 32;
  public static final int TRIMMED_OFFSET = 40;

  public final int index;
  public final Memory memory;
  public final CheckpointTable checkpoints;

  /** No record ends after this offset. */
  public final int limit;

  private final long journalId;
  private final long firstPlace;
  private final ByteBuffer window;
  private final CRC32C crc = new CRC32C();

  public FileImage(int index, ByteBuffer bytes, Memory memory, long journalId) {
    this.index = index;
    this.memory = memory;
    this.journalId = journalId;
    firstPlace = Position.of(index, 0) ^ journalId;
    window = bytes.duplicate();
    limit = window.capacity() - Long.BYTES;
    checkpoints = new CheckpointTable(memory, journalId, index, window.capacity());
  }

  public void writeHeader(long now) {
    memory.putLong(0, MAGIC);
    memory.putLong(JOURNAL_ID_OFFSET, journalId);
    memory.putLong(INDEX_OFFSET, index);
    memory.putLong(CREATED_OFFSET, now);
  }

  public boolean hasItsHeader() {
    return memory.getLong(0) == MAGIC
        && memory.getLong(JOURNAL_ID_OFFSET) == journalId
        && memory.getLong(INDEX_OFFSET) == index;
  }

  /**
   * Tells whether only the file's start has room on the disk, so that the rest must be asked for.
   */
  public boolean isSparse() {
    return memory.getLong(RESERVED_OFFSET) != 0;
  }

  public long created() {
    return memory.getLong(CREATED_OFFSET);
  }

  public int firstOffset() {
    return checkpoints.end();
  }

  public int length() {
    return limit + Long.BYTES;
  }

  /**
   * Acquire "settled": pairs with the releases in commit, commitNote and pad, and with the seal's
   * CAS.
   */
  public long header(int offset) {
    return memory.getLongAcquire(offset);
  }

  /** Settles a claim whose payload is in place. */
  public void commit(int offset, int room, int length, int type, long time) {
    memory.putLong(offset + Records.LENGTH_OFFSET, Records.lengthAndType(length, type));
    memory.putLong(offset + Records.TIME_OFFSET, time);
    // Release "settled": pairs with the acquire in header.
    memory.putLongRelease(offset, Records.message(room, firstPlace ^ offset, crc(offset, length)));
  }

  /** Settles a claim as a note, whose payload is in place. */
  public void commitNote(int offset, int room, int type, long amount) {
    int length = Notes.lengthOf(type);
    memory.putLong(offset + Records.LENGTH_OFFSET, Records.lengthAndType(length, type));
    memory.putLong(offset + Records.TIME_OFFSET, amount);
    // Release "settled": pairs with the acquire in header.
    memory.putLongRelease(offset, Records.note(room, firstPlace ^ offset, crc(offset, length)));
  }

  /** Settles a claim that its owner gives up. */
  public void pad(int offset, int room) {
    // Release "settled": pairs with the acquire in header.
    memory.putLongRelease(offset, Records.padding(room, firstPlace ^ offset));
  }

  /** Settles a claim whose owner is dead, unless somebody has done so. */
  boolean tryPad(int offset, long claim) {
    return memory.compareAndSetLong(
        offset, claim, Records.padding(Records.room(claim), firstPlace ^ offset));
  }

  /** Ends the file at a free header, unless somebody claims that first. */
  public boolean trySeal(int offset) {
    return memory.compareAndSetLong(offset, Records.FREE, Records.padding(0, firstPlace ^ offset));
  }

  /** Tells whether a header's room is one that a record at this offset can have. */
  public boolean fits(int offset, long header) {
    int room = Records.room(header);
    return room >= Records.PAYLOAD_OFFSET && room <= limit - offset;
  }

  public boolean isWholeMessage(int offset, long header) {
    if (!Records.isMessage(header) || !fits(offset, header)) {
      return false;
    }
    int room = Records.room(header);
    int length = Records.length(memory.getLong(offset + Records.LENGTH_OFFSET));
    return length >= 0
        && length <= room - Records.PAYLOAD_OFFSET
        && header == Records.message(room, firstPlace ^ offset, crc(offset, length));
  }

  /** Tells whether a header is padding, a note or a seal, and passes its check. */
  public boolean isWholePadding(int offset, long header) {
    return (header == Records.padding(Records.room(header), firstPlace ^ offset)
            && (Records.isSeal(header) || fits(offset, header)))
        || noteType(offset, header) != Notes.NONE;
  }

  boolean isWholeRecord(int offset, long header) {
    return isWholeMessage(offset, header) || isWholePadding(offset, header);
  }

  /** Returns the type of the whole note with this header, or {@link Notes#NONE}. */
  public int noteType(int offset, long header) {
    if (!Records.isPadding(header) || !fits(offset, header)) {
      return Notes.NONE;
    }
    int type = typeAt(offset);
    int length = Notes.lengthOf(type);
    int room = Records.room(header);
    return length >= 0
            && length <= room - Records.PAYLOAD_OFFSET
            && header == Records.note(room, firstPlace ^ offset, crc(offset, length))
        ? type
        : Notes.NONE;
  }

  /** Returns the type that a record declares, unchecked. */
  int typeAt(int offset) {
    return Records.type(memory.getLong(offset + Records.LENGTH_OFFSET));
  }

  /** Returns a note's amount. */
  public long amountAt(int offset) {
    return memory.getLong(offset + Records.TIME_OFFSET);
  }

  /** Returns how many sequence numbers whole padding stands for, which is 0 unless it is a gap. */
  public long numbersIn(int offset, long header) {
    return noteType(offset, header) == Notes.GAP ? amountAt(offset) : 0;
  }

  private int crc(int offset, int length) {
    window.limit(offset + Records.PAYLOAD_OFFSET + length).position(offset + Records.LENGTH_OFFSET);
    crc.reset();
    crc.update(window);
    return (int) crc.getValue();
  }
}
