package io.ringpipe.internal.journal.storage;

import java.util.List;
import java.util.function.IntSupplier;
import org.jspecify.annotations.Nullable;

/**
 * Finds where a file's messages go on after damage, and under which number. A record's check covers
 * its place, so none can be faked. No record holds its number, so that is counted back from a later
 * checkpoint. Whole messages whose numbers cannot be proven count as part of the damage.
 */
public final class DamageScan {
  /** In place of a sequence number. */
  public static final long UNKNOWN = 0;

  public static final int NOWHERE = -1;

  private final FileImage file;
  private final List<Checkpoint> outside;
  private final long nextFileStart;
  private final IntSupplier endOfContent;

  /** Where the last count stopped. */
  private int countedUpTo;

  private long unnumbered;

  /**
   * @param outside the checkpoints that the control file holds
   * @param nextFileStart the first number in the next file, or {@link #UNKNOWN}
   * @param endOfContent returns an offset from which the file has only zeros
   */
  public DamageScan(
      FileImage file, List<Checkpoint> outside, long nextFileStart, IntSupplier endOfContent) {
    this.file = file;
    this.outside = outside.stream().filter(known -> known.index() == file.index).toList();
    this.nextFileStart = nextFileStart;
    this.endOfContent = endOfContent;
  }

  /** Returns how many whole messages were passed over so far, since their numbers are unknown. */
  public long unnumbered() {
    return unnumbered;
  }

  /**
   * Returns the first numbered point after a damaged record, or null if this file has none.
   *
   * @param sequence the number that a message there would have had, or a lower bound on it
   * @param isExact tells which of the two
   */
  public @Nullable Checkpoint pointAfter(int damaged, long sequence, boolean isExact, long time) {
    int declared = isExact ? endOfOneMessage(damaged) : NOWHERE;
    int next = isClaimAt(declared) ? declared : nextAfter(damaged);
    if (next == NOWHERE && declared != NOWHERE && file.header(declared) == Records.FREE) {
      next = declared;
    }
    for (; next != NOWHERE; next = nextAfter(countedUpTo)) {
      long before = unnumbered;
      long number = numberAt(next);
      if (number == UNKNOWN && next == declared) {
        number = sequence + 1;
        unnumbered = before;
      }
      if (number >= Math.max(1, sequence)) {
        return new Checkpoint(Position.of(file.index, next), number, time);
      }
    }
    return null;
  }

  /** Returns the number of the first message from a record on, or {@link #UNKNOWN}. */
  public long numberAt(int start) {
    long count = 0;
    long messages = 0;
    for (countedUpTo = start; ; ) {
      int offset = countedUpTo;
      long known = knownAt(offset);
      long header = file.header(offset);
      boolean isPadding = file.isWholePadding(offset, header);
      if (known == UNKNOWN && isPadding && Records.isSeal(header)) {
        known = nextFileStart;
      }
      if (known != UNKNOWN) {
        return Math.max(UNKNOWN, known - count);
      }
      if (file.isWholeMessage(offset, header)) {
        countedUpTo += Records.room(header);
        count++;
        messages++;
      } else if (isPadding && !Records.isSeal(header)) {
        countedUpTo += Records.room(header);
        count += file.numbersIn(offset, header);
      } else if (isRecordOrKnown(endOfOneMessage(offset))) {
        countedUpTo = endOfOneMessage(offset);
        count++;
      } else {
        unnumbered += messages;
        return UNKNOWN;
      }
    }
  }

  /** Returns the next whole record or checkpoint after a record, or {@link #NOWHERE}. */
  public int nextAfter(int record) {
    Checkpoint indexed = file.checkpoints.firstAfter(record);
    int bound = indexed == null ? Integer.MAX_VALUE : indexed.offset();
    for (Checkpoint known : outside) {
      if (known.offset() > record && known.offset() <= file.limit && known.offset() % 8 == 0) {
        bound = Math.min(bound, known.offset());
      }
    }
    int last = Math.min(bound, Math.min(file.limit, endOfContent.getAsInt()));
    for (int offset = record + Records.PAYLOAD_OFFSET; offset <= last; offset += Long.BYTES) {
      if (file.isWholeRecord(offset, file.header(offset))) {
        return offset;
      }
    }
    return bound == Integer.MAX_VALUE || bound < record + Records.PAYLOAD_OFFSET ? NOWHERE : bound;
  }

  private long knownAt(int offset) {
    Checkpoint indexed = file.checkpoints.get(offset / file.checkpoints.blockLength);
    if (indexed != null && indexed.offset() == offset) {
      return indexed.sequence();
    }
    for (Checkpoint known : outside) {
      if (known.offset() == offset) {
        return known.sequence();
      }
    }
    return UNKNOWN;
  }

  /** Returns where a damaged record ends, if its header or its length shows it to be a message. */
  private int endOfOneMessage(int offset) {
    if (offset > file.limit - Records.PAYLOAD_OFFSET) {
      return NOWHERE;
    }
    long header = file.header(offset);
    int byRoom =
        Records.isMessage(header) && file.fits(offset, header)
            ? offset + Records.room(header)
            : NOWHERE;
    int length = Records.length(file.memory.getLong(offset + Records.LENGTH_OFFSET));
    int byLength =
        !Records.isPadding(header)
                && file.amountAt(offset) != 0
                && length >= 0
                && length <= file.limit - offset - Records.PAYLOAD_OFFSET
            ? offset + Records.roomFor(length)
            : NOWHERE;
    if (byRoom == byLength || isRecordOrKnown(byRoom)) {
      return byRoom;
    }
    return isRecordOrKnown(byLength) ? byLength : NOWHERE;
  }

  private boolean isRecordOrKnown(int offset) {
    return offset != NOWHERE
        && (file.isWholeRecord(offset, file.header(offset)) || knownAt(offset) != UNKNOWN);
  }

  private boolean isClaimAt(int offset) {
    return offset != NOWHERE
        && Records.isClaim(file.header(offset))
        && file.fits(offset, file.header(offset));
  }
}
