package io.ringpipe.internal.journal.recovery;

import io.ringpipe.internal.journal.storage.Checkpoint;
import io.ringpipe.internal.journal.storage.CheckpointTable;
import io.ringpipe.internal.journal.storage.DamageScan;
import io.ringpipe.internal.journal.storage.FileImage;
import io.ringpipe.internal.journal.storage.Notes;
import io.ringpipe.internal.journal.storage.Position;
import io.ringpipe.internal.journal.storage.ProcessorPositions;
import io.ringpipe.internal.journal.storage.Records;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;

/**
 * Mends one data file in memory. Whole messages stay where they are. A gap note takes the place of
 * each stretch of damage, so that the messages after it keep their numbers.
 */
final class FileMender {
  /** What a repair knows of the journal around a file. */
  interface Surroundings {
    /** Returns the first number in the next file, or {@link DamageScan#UNKNOWN}. */
    long nextFileStart();

    /** Tells whether the journal goes on in a later file. */
    boolean hasLaterFile();

    /** Tells whether the journal is known to have gone on after a point. */
    boolean wentOnAfter(Checkpoint point);

    /** Returns a number that no lost message can have had, if all after a point is lost. */
    long numberAfterLostEnd(Checkpoint point);

    /** Tells whether a claim may be the stale header of a message. */
    boolean mayBeStale(long position);
  }

  final FileImage image;
  final Set<Long> processorKeys = new TreeSet<>();
  private final DamageScan scan;
  private final Surroundings around;
  private final List<Checkpoint> checkpoints = new ArrayList<>();
  private final List<String> findings = new ArrayList<>();
  private final int endOfContent;

  private int offset;
  private long sequence;
  private long time;

  /** Whether the sequence number is the next message's, and not just a lower bound on it. */
  private boolean isExact;

  private boolean isSealed;
  private boolean isChanged;
  private boolean hasNotes;

  /** The first number of the last loss that was reported, and the number after it. */
  private long lossStart;

  private long lossEnd;

  FileMender(FileImage image, int endOfContent, List<Checkpoint> outside, Surroundings around) {
    this.image = image;
    this.endOfContent = endOfContent;
    this.around = around;
    scan = new DamageScan(image, outside, around.nextFileStart(), () -> endOfContent);
    offset = image.firstOffset();
  }

  /** Returns the number of the file's first message, or {@link DamageScan#UNKNOWN}. */
  long firstNumber() {
    return scan.numberAt(image.firstOffset());
  }

  /** Returns the first number that is known in a file whose start is not, or UNKNOWN. */
  long firstKnownNumber() {
    Checkpoint point = scan.pointAfter(image.firstOffset(), 1, false, 0);
    return point == null ? DamageScan.UNKNOWN : point.sequence();
  }

  /** Walks the file from its start, and mends it. */
  void mend(long firstSequence, boolean isFirstExact, long timeBefore) {
    sequence = firstSequence;
    isExact = isFirstExact;
    time = timeBefore;
    while (step()) {}
    int end = offset + (isSealed ? Long.BYTES : 0);
    for (int at = end; at < endOfContent && at <= image.limit; at += Long.BYTES) {
      isChanged |= image.memory.getLong(at) != 0;
      image.memory.putLong(at, 0);
    }
    rewriteIndex();
  }

  private boolean step() {
    noteCheckpoints();
    long header = image.header(offset);
    if (!isExact) {
      return passDamage();
    }
    if (image.isWholeMessage(offset, header)) {
      time = Math.max(time, image.amountAt(offset));
      sequence++;
    } else if (image.isWholePadding(offset, header)) {
      isSealed = Records.isSeal(header);
      sequence += image.numbersIn(offset, header);
      noteProcessor(image.noteType(offset, header));
    } else if (Records.isClaim(header) && image.fits(offset, header) && !isStaleClaim()) {
      image.pad(offset, Records.room(header));
      isChanged = true;
    } else {
      return !(header == Records.FREE && isAtTrueEnd()) && passDamage();
    }
    offset += Records.room(header);
    return !isSealed;
  }

  private void noteProcessor(int note) {
    hasNotes |= note != Notes.NONE;
    if (note == Notes.POSITION) {
      processorKeys.add(ProcessorPositions.keyAt(image, offset));
    }
  }

  private boolean isStaleClaim() {
    return around.mayBeStale(Position.of(image.index, offset))
        || image.checkpoints.firstAfter(offset) != null
        || around.nextFileStart() != DamageScan.UNKNOWN;
  }

  private boolean isAtTrueEnd() {
    return !around.wentOnAfter(end()) && scan.nextAfter(offset) == DamageScan.NOWHERE;
  }

  /** Returns whether the file goes on after the damage. */
  private boolean passDamage() {
    isChanged = true;
    if (offset > image.limit - Records.PAYLOAD_OFFSET) {
      findings.add("its seal is damaged, and no message is lost");
      return seal();
    }
    Checkpoint next = scan.pointAfter(offset, sequence, isExact, time);
    if (next != null) {
      putGap(next.offset(), next.sequence());
      return true;
    }
    int noteEnd = offset + Records.PAYLOAD_OFFSET;
    if (!around.hasLaterFile()) {
      putGap(noteEnd, around.numberAfterLostEnd(end()));
      noteCheckpoints();
      return false;
    }
    if (around.nextFileStart() >= sequence) {
      putGap(noteEnd, around.nextFileStart());
    } else {
      findings.add("its end is lost");
      isExact = false;
    }
    return seal();
  }

  private boolean seal() {
    noteCheckpoints();
    image.memory.putLong(offset, Records.FREE);
    isSealed = image.trySeal(offset);
    return false;
  }

  private void putGap(int end, long nextSequence) {
    for (int at = offset; at < end; at += Long.BYTES) {
      image.memory.putLong(at, 0);
    }
    int room = Math.min(end - offset, Records.MOST_ROOM - Records.PAYLOAD_OFFSET);
    room = end - offset - room < Records.PAYLOAD_OFFSET ? end - offset : room;
    if (nextSequence > sequence) {
      image.commitNote(offset, room, Notes.GAP, nextSequence - sequence);
      hasNotes = true;
    } else {
      image.pad(offset, room);
    }
    reportLoss(nextSequence);
    offset += room;
    sequence = nextSequence;
    isExact = true;
    if (offset < end) {
      noteCheckpoints();
      putGap(end, nextSequence);
    }
  }

  private void reportLoss(long nextSequence) {
    if (lossEnd == sequence && lossEnd != 0) {
      findings.remove(findings.size() - 1);
    } else {
      lossStart = sequence;
    }
    lossEnd = nextSequence;
    findings.add(
        lossEnd == lossStart
            ? "a record at offset " + offset + " is damaged, and no message is lost"
            : lossEnd - lossStart == 1
                ? "message " + lossStart + " is lost"
                : "the numbers " + lossStart + " to " + (lossEnd - 1) + " are lost");
  }

  private void noteCheckpoints() {
    CheckpointTable table = image.checkpoints;
    while (checkpoints.size() < table.entries && checkpoints.size() * table.blockLength <= offset) {
      // The old one knows the times of messages that are lost.
      Checkpoint old = table.get(checkpoints.size());
      if (old != null && old.offset() == offset && old.sequence() == sequence) {
        time = Math.max(time, old.time());
      }
      checkpoints.add(end());
    }
  }

  private void rewriteIndex() {
    CheckpointTable table = image.checkpoints;
    boolean isDamaged = false;
    for (int entry = 0; entry < checkpoints.size(); entry++) {
      Checkpoint right = checkpoints.get(entry);
      Checkpoint old = table.get(entry);
      if (old == null || old.offset() != right.offset() || old.sequence() != right.sequence()) {
        isDamaged |= table.isWritten(entry) || table.isWrittenAfter(entry * table.blockLength);
        isChanged = true;
        table.put(entry, right.offset(), right.sequence(), right.time());
      }
    }
    if (table.isWrittenAfter(offset)) {
      isDamaged = true;
      isChanged = true;
      table.eraseAfter(offset);
    }
    if (isDamaged && findings.isEmpty()) {
      findings.add("its index is damaged, and no message is lost");
    }
  }

  /** Returns the point at which the walk stands. */
  Checkpoint end() {
    return new Checkpoint(Position.of(image.index, offset), sequence, time);
  }

  boolean isExact() {
    return isExact;
  }

  boolean isSealed() {
    return isSealed;
  }

  /** Tells whether the image differs from the file, if only in a dead claim or a checkpoint. */
  boolean isChanged() {
    return isChanged;
  }

  boolean hasNotes() {
    return hasNotes;
  }

  /** Returns the damage that was found, in words that follow the file's name. */
  List<String> findings() {
    return findings;
  }

  /** Returns how many whole messages were left out, since their numbers cannot be told. */
  long unnumbered() {
    return scan.unnumbered();
  }
}
