package io.ringpipe.journal;

import static java.util.concurrent.TimeUnit.NANOSECONDS;

import io.ringpipe.MessageHandler;
import io.ringpipe.NoSpaceException;
import io.ringpipe.broadcast.SequenceUnavailableException;
import io.ringpipe.internal.journal.append.PositionWriter;
import io.ringpipe.internal.journal.append.RecordWriter;
import io.ringpipe.internal.journal.storage.Control;
import io.ringpipe.internal.journal.storage.Cursor;
import io.ringpipe.internal.journal.storage.DataFiles;
import io.ringpipe.internal.journal.storage.NamedReaders;
import io.ringpipe.internal.journal.storage.ProcessorPositions;
import io.ringpipe.internal.journal.storage.Seeker;
import io.ringpipe.internal.wait.Waiter;
import java.util.Objects;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;
import org.agrona.CloseHelper;
import org.agrona.DirectBuffer;
import org.agrona.concurrent.NanoClock;
import org.jspecify.annotations.Nullable;

/**
 * A processor. Its place is what the output journal says, and the input's named reader follows.
 *
 * <p>A power loss sets the place back to the last note on the disk, and the inputs after that must
 * still be there. So the input's retention is let past a file only once the output is synced.
 */
final class ProcessingEnd implements Processor, MessageHandler {
  private final RecordWriter output;
  private final PositionWriter position;
  private final ReadingEnd input;
  private final OpenBatch batch;
  private final NanoClock clock;
  private final boolean isOnDisk;

  /** The input's files before this one are released. */
  private int keptFile = -1;

  // The call that is running.
  private @Nullable Handler handler;
  private long timeoutNanos;
  private long startNanos;

  /** Opens the input as the named reader at the processor's place. */
  interface InputOpener {
    ReadingEnd open(Function<Control, ReadingEnd> factory);
  }

  ProcessingEnd(RecordWriter output, String name, ReaderOptions options, InputOpener opener) {
    this.output = output;
    clock = output.segment().clock();
    isOnDisk = !output.control.environment().disk().isInMemory(output.path());
    batch = new OpenBatch(output.control);
    position = new PositionWriter(output, ProcessorPositions.keyOf(name));
    input = opener.open(control -> openInput(control, name, options));
    try {
      if (position.next() == 0) {
        recordFirstPlace();
      } else if (!options.lossy() && !options.skipsDamage()) {
        requireNotOvertaken(input.control());
      }
    } catch (RuntimeException e) {
      input.close();
      throw e;
    }
  }

  private ReadingEnd openInput(Control control, String name, ReaderOptions options) {
    if (control.origin() == output.control.origin()) {
      throw new IllegalArgumentException(
          "A processor cannot read " + control.folder() + " and append to it. Name two journals.");
    }
    NamedReaders readers = new NamedReaders(control);
    long next = position.next();
    if (next == 0) {
      return ReadingEnd.named(control, name, options, slot -> requireNew(control, name, slot));
    }
    requireSameInput(control, name, options);
    return ReadingEnd.named(
        control,
        name,
        new ReaderOptions(Start.OLDEST, options.lossy(), options.skipsDamage()),
        slot -> {
          long kept = readers.kept(slot);
          readers.saveKept(slot, kept == 0 ? next : Math.min(kept, next));
          readers.saveNext(slot, next);
        });
  }

  private void requireNew(Control control, String name, int slot) {
    if (new NamedReaders(control).kept(slot) != 0) {
      throw new SequenceUnavailableException(
          ("The processor \"%s\" has consumed messages of %s, and %s has no position of it: that"
                  + " output was replaced, or is another journal. To start afresh, drop the reader"
                  + " of that name from the input.")
              .formatted(name, control.folder(), output.path()));
    }
  }

  /** A message's time tells it from another that got its number after a restore or a power loss. */
  private void requireSameInput(Control control, String name, ReaderOptions options) {
    try (DataFiles files = new DataFiles(control, false)) {
      Cursor at = Seeker.surveying(files, options.skipsDamage()).toSequence(position.next());
      boolean timesAreKnown = at.time != 0 && position.time() != 0;
      if (at.sequence < position.next()
          || (at.sequence == position.next() && timesAreKnown && at.time != position.time())) {
        throw new SequenceUnavailableException(
            ("The processor \"%s\" has consumed up to message %d, which %s no longer has: that input"
                    + " was replaced or restored, or lost its tail in a power loss. Bring it back,"
                    + " or go on under a new name from a start that you choose.")
                .formatted(name, position.next() - 1, control.folder()));
      }
    }
  }

  private void requireNotOvertaken(Control control) {
    try (DataFiles files = new DataFiles(control, false)) {
      long oldest = Seeker.oldest(files, true).sequence;
      if (oldest > position.next()) {
        throw new SequenceUnavailableException(
            ("A processor of %s goes on at message %d, and %s now starts at %d. Describe the input"
                    + " as lossy to go on there.")
                .formatted(output.path(), position.next(), control.folder(), oldest));
      }
    }
  }

  /** The note comes first, so that backups and replicas of the output know the processor. */
  private void recordFirstPlace() {
    long first = input.place();
    batch.staged.clear();
    if (!position.tryCommit(
        batch.staged, first, input.nextReadable() == first ? input.timeBefore() : 0)) {
      throw outputFull();
    }
    syncAndRelease();
  }

  private void syncAndRelease() {
    if (isOnDisk) {
      output.syncOwnRecords();
    }
    input.keepFrom(position.next());
    keptFile = input.fileIndex();
  }

  @Override
  public void onMessage(DirectBuffer buffer, int offset, int length) {
    long sequence = input.sequence();
    // It comes again if its commit went through and the sync after that threw.
    if (sequence < position.next()) {
      return;
    }
    if (input.fileIndex() != keptFile) {
      batch.staged.clear();
      commit(position.next(), position.time());
      syncAndRelease();
    }
    batch.open();
    try {
      Objects.requireNonNull(handler).onMessage(buffer, offset, length, batch);
    } finally {
      batch.close();
    }
    if (batch.staged.room() == 0) {
      position.moveTo(sequence + 1, input.timeNanos());
    } else {
      commit(sequence + 1, input.timeNanos());
    }
  }

  private void commit(long next, long time) {
    if (!position.tryCommit(batch.staged, next, time)) {
      commitWhenRoom(next, time);
    }
  }

  private void commitWhenRoom(long next, long time) {
    long remaining =
        timeoutNanos == Waiter.FOREVER || timeoutNanos <= 0
            ? timeoutNanos
            : timeoutNanos - (clock.nanoTime() - startNanos);
    try {
      if (timeoutNanos > 0) {
        output.sendPath().beginWait(remaining);
        while (output.sendPath().pause(remaining)) {
          if (position.tryCommit(batch.staged, next, time)) {
            return;
          }
        }
      }
    } catch (InterruptedException e) {
      throw new Interrupted(e);
    }
    throw outputFull();
  }

  private NoSpaceException outputFull() {
    return new NoSpaceException(
        output.path()
            + " is full, so the processor's input was not consumed. \"ringpipe stat\" shows which"
            + " reader or claim holds it back. Call again once there is room.");
  }

  /** Carries an interrupt out through the input's poll. */
  private static final class Interrupted extends RuntimeException {
    private static final long serialVersionUID = 1;

    final InterruptedException original;

    Interrupted(InterruptedException original) {
      this.original = original;
    }
  }

  private void begin(Handler next, long timeout) {
    if (handler != null) {
      throw new IllegalStateException("A processor's handler cannot poll its own processor.");
    }
    handler = Objects.requireNonNull(next, "handler");
    timeoutNanos = timeout;
    if (timeout > 0 && timeout != Waiter.FOREVER) {
      startNanos = clock.nanoTime();
    }
  }

  @Override
  public int poll(Handler next, int limit) {
    begin(next, 0);
    try {
      return input.poll(this, limit);
    } finally {
      handler = null;
    }
  }

  @Override
  public int receive(Handler next, int limit) throws InterruptedException {
    return receive(next, limit, Waiter.FOREVER, NANOSECONDS);
  }

  @Override
  public int receive(Handler next, int limit, long timeout, TimeUnit unit)
      throws InterruptedException {
    begin(next, unit.toNanos(timeout));
    try {
      return input.receive(this, limit, timeout, unit);
    } catch (Interrupted e) {
      throw e.original;
    } finally {
      handler = null;
    }
  }

  @Override
  public long sequence() {
    return input.sequence();
  }

  @Override
  public long timeNanos() {
    return input.timeNanos();
  }

  @Override
  public int type() {
    return input.type();
  }

  @Override
  public long lostBefore() {
    return input.lostBefore();
  }

  @Override
  public void close() {
    CloseHelper.closeAll(output, input);
  }
}
