package io.ringpipe.journal;

import io.ringpipe.MessageHandler;
import io.ringpipe.SeatUnavailableException;
import io.ringpipe.internal.end.Lifecycle;
import io.ringpipe.internal.end.PollLoop;
import io.ringpipe.internal.end.ReceivingEnd;
import io.ringpipe.internal.file.EventCounter;
import io.ringpipe.internal.journal.append.RecordWriter;
import io.ringpipe.internal.journal.recovery.JournalRecovery;
import io.ringpipe.internal.journal.storage.Control;
import io.ringpipe.internal.journal.storage.Cursor;
import io.ringpipe.internal.journal.storage.DamageSkipper;
import io.ringpipe.internal.journal.storage.DataFile;
import io.ringpipe.internal.journal.storage.DataFiles;
import io.ringpipe.internal.journal.storage.NamedReaders;
import io.ringpipe.internal.journal.storage.Records;
import io.ringpipe.internal.journal.storage.Seeker;
import io.ringpipe.internal.journal.storage.TailState;
import io.ringpipe.internal.memory.Memory;
import io.ringpipe.internal.seat.Role;
import io.ringpipe.internal.seat.Seats;
import io.ringpipe.internal.wait.Doorbell;
import io.ringpipe.internal.wait.ReadPacer;
import java.util.function.IntConsumer;

/**
 * Reads a journal in place. History and live traffic are the same walk: the cursor just comes to a
 * header that is not settled yet. It never stores to a data file.
 */
final class ReadingEnd implements JournalReader, ReceivingEnd {
  /** An append reads the clock and fills fresh pages, so it takes several times a pipe's send. */
  private static final int STREAMING_LEAD = 32;

  private final PollLoop pollLoop;
  private final Control control;
  private final DataFiles files;
  private final NamedReaders readers;
  private final Cursor cursor;
  private final boolean skipsDamage;

  /** Its slot among the named readers, or {@link NamedReaders#NONE}. */
  private final int slot;

  /** It has no seat until somebody has recovered the journal, and none at all as a view. */
  private int seat;

  private boolean isRecovered;

  /** A blank header before this position is damage, which must not wait for the next check. */
  private final long knownEnd;

  /** The header of a record at which a recovery will end the journal, until the next check. */
  private long tornHeader = Records.FREE;

  /** The number that follows that of the last message passed. */
  private long expected;

  private long handed;
  private long handedBefore;
  private long header;
  private int fileOfLastRing;
  private int mappingStep;
  private long consumed;
  private boolean hasReceived;

  // The message being handled, or just received.
  private long sequence;
  private long time;
  private long lostBefore;
  private int type;
  private boolean redelivered;

  /** Opens a reader with no name. Its segment may be a view. */
  static ReadingEnd unnamed(Control control, ReaderOptions options) {
    DataFiles files = filesOf(control);
    Seeker seeker = Seeker.surveying(files, options.skipsDamage());
    Cursor cursor = options.start().seek(seeker, files);
    // The first file starts at 1, so if it was passed as damaged, the loss can be counted.
    long next =
        options.start().equals(Start.OLDEST) && cursor.file.index > 0 && control.oldest() == 0
            ? 1
            : cursor.sequence;
    return new ReadingEnd(files, cursor, next, NamedReaders.NONE, options);
  }

  static ReadingEnd named(Control control, String name, ReaderOptions options) {
    return named(control, name, options, slot -> {});
  }

  /** Opens a named reader. The last argument may move its place once it holds the name. */
  static ReadingEnd named(Control control, String name, ReaderOptions options, IntConsumer onHold) {
    DataFiles files = filesOf(control);
    Seeker seeker = Seeker.surveying(files, options.skipsDamage());
    NamedReaders readers = new NamedReaders(control);
    int slot =
        readers.hold(
            name,
            options.lossy(),
            () -> {
              Cursor first = options.start().seek(seeker, files);
              first.release();
              return first.sequence;
            });
    JournalRecovery.fitUnlessRecovered(files, slot);
    onHold.accept(slot);
    readers.markOpen(slot, options.lossy());
    control.announceNeeds();
    Doorbell.ringForSpace(control.memory);
    // A power loss must not forget the name, or that its place is moving.
    control.sync();
    long next = readers.next(slot);
    Cursor cursor = seeker.resumeAt(next);
    if (cursor.sequence < next) {
      throw control.segment.damaged(
          "its reader \""
              + name
              + "\" is at message "
              + next
              + ", and the next to come is "
              + cursor.sequence);
    }
    control.segment.closeFirst(
        () -> {
          files.close();
          readers.markClosed(slot);
        });
    return new ReadingEnd(files, cursor, next, slot, options);
  }

  private static DataFiles filesOf(Control control) {
    DataFiles files = new DataFiles(control, false);
    control.segment.closeFirst(files::close);
    return files;
  }

  private ReadingEnd(DataFiles files, Cursor cursor, long next, int slot, ReaderOptions options) {
    this.files = files;
    this.cursor = cursor;
    this.slot = slot;
    control = files.control;
    readers = new NamedReaders(control);
    skipsDamage = options.skipsDamage();
    seat = control.segment.seats().own();
    isRecovered = seat != Seats.NONE;
    knownEnd = Math.min(files.writtenBefore(), cursor.tail.doubtedFrom(control));
    expected = next;
    consumed = next;
    handed = slot == NamedReaders.NONE ? 0 : readers.handed(slot);
    fileOfLastRing = cursor.file.index;
    pollLoop = new PollLoop(control.segment, this);
    showPlace();
  }

  @Override
  public PollLoop pollLoop() {
    return pollLoop;
  }

  @Override
  public int poll(MessageHandler handler, int limit) {
    ReadPacer pacer = pollLoop.pacer();
    pacer.beforeLooking();
    if (!isReady() || limit <= 0) {
      return pollLoop.foundNothing(handler, limit);
    }
    pollLoop.beginPoll();
    try {
      Lifecycle lifecycle = pollLoop.lifecycle();
      int count = deliverFast(handler, limit);
      while (count < limit && !lifecycle.isClosed() && isReady() && deliverNext(handler, 1)) {
        count++;
        count += deliverFast(handler, limit - count);
      }
      pacer.received(count, limit);
      return count;
    } finally {
      pollLoop.finishPoll(this);
    }
  }

  /** Delivers whole messages that come for the first time, with no gap before them. */
  private int deliverFast(MessageHandler handler, int limit) {
    Cursor at = cursor;
    long next = at.sequence;
    if (next != expected || next <= handed) {
      return 0;
    }
    Lifecycle lifecycle = pollLoop.lifecycle();
    DataFile file = at.file;
    Memory memory = file.memory;
    int offset = at.offset;
    int count = 0;
    for (; count < limit && !lifecycle.isClosed(); count++) {
      long found = file.header(offset);
      if (!file.isWholeMessage(offset, found)) {
        break;
      }
      long lengthAndType = memory.getLong(offset + Records.LENGTH_OFFSET);
      long shownTime = Math.max(at.time, memory.getLong(offset + Records.TIME_OFFSET));
      header = found;
      sequence = next;
      time = shownTime;
      type = Records.type(lengthAndType);
      lostBefore = 0;
      redelivered = false;
      saveHanded(next);
      handler.onMessage(
          memory.buffer(), offset + Records.PAYLOAD_OFFSET, Records.length(lengthAndType));
      offset += Records.room(found);
      next++;
      at.offset = offset;
      at.sequence = next;
      at.time = shownTime;
      expected = next;
      hasReceived = true;
      consume();
    }
    return count;
  }

  @Override
  public int countWaiting(int most) {
    return cursor.countWaiting(most);
  }

  @Override
  public int lastLength() {
    return Records.room(header);
  }

  @Override
  public int streamingLead() {
    return STREAMING_LEAD;
  }

  @Override
  public boolean isReady() {
    long found = cursor.header();
    return found == Records.FREE
        ? cursor.probes || cursor.position() < knownEnd
        : cursor.probes || (!Records.isClaim(found) && found != tornHeader);
  }

  /** Has the next poll pass a dead claim, or report a record that has gone missing. */
  @Override
  public void repair() {
    if (!isRecovered && TailState.isRecovered(control)) {
      noteRecovery();
    }
    long found = cursor.header();
    cursor.probes =
        cursor.position() < Math.min(control.settledBefore(), cursor.tail.doubtedFrom(control))
            || (Records.isClaim(found)
                && cursor.tail != TailState.AFTER_RESTART
                && !control.segment.isAlive(Records.owner(found)));
  }

  private void noteRecovery() {
    isRecovered = true;
    cursor.tail = TailState.INTACT;
    tornHeader = Records.FREE;
    if (control.segment.id() != 0) {
      try {
        seat = control.segment.seats().takeAny(0, Role.READER);
        showPlace();
      } catch (SeatUnavailableException allTaken) {
        // It needs a seat only to be seen by others.
      }
    }
  }

  @Override
  public boolean handleNext(MessageHandler handler, int wanted) {
    Cursor at = cursor;
    long found = nextMessage();
    if (found == Cursor.DAMAGE) {
      found = meetDamage();
    }
    if (found == Cursor.NOTHING) {
      return false;
    }
    Memory memory = at.file.memory;
    long lengthAndType = memory.getLong(at.offset + Records.LENGTH_OFFSET);
    header = found;
    sequence = at.sequence;
    time = at.timeOfMessage();
    type = Records.type(lengthAndType);
    lostBefore = sequence - expected;
    redelivered = sequence <= handed;
    handedBefore = handed;
    if (redelivered) {
      count(EventCounter.REDELIVERIES, 1);
    } else {
      saveHanded(sequence);
    }
    handler.onMessage(
        memory.buffer(), at.offset + Records.PAYLOAD_OFFSET, Records.length(lengthAndType));
    return true;
  }

  /**
   * Acts as {@link Cursor#nextMessage}, and takes a blank header before the known end for damage.
   */
  private long nextMessage() {
    long found = cursor.nextMessage();
    if (found == Cursor.NOTHING && cursor.position() < knownEnd) {
      cursor.probes = true;
      found = cursor.nextMessage();
    }
    return found;
  }

  private long meetDamage() {
    long found;
    do {
      if (cursor.tail.takesForTornTail(cursor, control)) {
        cursor.probes = false;
        tornHeader = cursor.header();
        return Cursor.NOTHING;
      }
      if (!skipsDamage) {
        // So that the next poll reports it again, even if the header is blank.
        cursor.probes = true;
        throw cursor.damage();
      }
      DamageSkipper.skip(files, cursor);
      found = nextMessage();
    } while (found == Cursor.DAMAGE);
    if (found == Cursor.NOTHING && cursor.sequence > expected) {
      warnOfLostEnd();
    }
    return found;
  }

  /** A loss is counted with the next message, and a caller that stops here would never get that. */
  private void warnOfLostEnd() {
    System.getLogger("io.ringpipe")
        .log(
            System.Logger.Level.WARNING,
            control.folder()
                + " ends in damage. Its messages "
                + expected
                + " to "
                + (cursor.sequence - 1)
                + " are lost, and were skipped.");
  }

  private void saveHanded(long last) {
    handed = last;
    if (slot != NamedReaders.NONE) {
      readers.saveHanded(slot, last);
    }
  }

  private void count(EventCounter counter, long events) {
    if (control.segment.id() != 0) {
      counter.add(control.memory, events);
    }
  }

  @Override
  public void pass() {
    if (lostBefore > 0) {
      count(EventCounter.LOST_MESSAGES, lostBefore);
    }
    cursor.passMessage(header);
    expected = sequence + 1;
    hasReceived = true;
  }

  @Override
  public void consume() {
    consumed = expected;
    if (slot != NamedReaders.NONE) {
      readers.saveNext(slot, expected);
    }
  }

  @Override
  public void leave() {
    saveHanded(handedBefore);
  }

  @Override
  public void endPoll() {
    showPlace();
    if (mappingStep != cursor.offset / RecordWriter.MAPPING_STEP) {
      mappingStep = cursor.offset / RecordWriter.MAPPING_STEP;
      cursor.file.unmapBefore(cursor.offset);
    }
    if (fileOfLastRing != cursor.file.index && slot != NamedReaders.NONE && consumed == expected) {
      fileOfLastRing = cursor.file.index;
      Doorbell.ringForSpace(control.memory);
    }
  }

  private void showPlace() {
    if (seat != Seats.NONE) {
      control.memory.putLong(Seats.fastWordOffset(seat), consumed);
    }
  }

  Control control() {
    return control;
  }

  /** Returns the index of the file that holds the message being handled. */
  int fileIndex() {
    return cursor.file.index;
  }

  /** Returns the time of the message before the next, or 0 if that is not known. */
  long timeBefore() {
    return cursor.time;
  }

  /** Returns the number of the next message that can be read. */
  long nextReadable() {
    return cursor.sequence;
  }

  /** Returns the first message that this named reader has not consumed. */
  long place() {
    return expected;
  }

  /** Makes retention leave a message and all later ones, though they may be consumed. */
  void keepFrom(long first) {
    readers.saveKept(slot, first);
    Doorbell.ringForSpace(control.memory);
  }

  @Override
  public long progress() {
    return expected;
  }

  @Override
  public boolean hasReceived() {
    return hasReceived;
  }

  @Override
  public long sequence() {
    return sequence;
  }

  @Override
  public long timeNanos() {
    return time;
  }

  @Override
  public long lostBefore() {
    return lostBefore;
  }

  @Override
  public int type() {
    return type;
  }

  @Override
  public boolean redelivered() {
    return redelivered;
  }
}
