package io.ringpipe.journal;

import static java.util.concurrent.TimeUnit.MICROSECONDS;

import io.ringpipe.RingpipeException;
import io.ringpipe.broadcast.SequenceUnavailableException;
import io.ringpipe.internal.file.Failures;
import io.ringpipe.internal.journal.storage.Control;
import io.ringpipe.internal.journal.storage.Cursor;
import io.ringpipe.internal.journal.storage.DamageSkipper;
import io.ringpipe.internal.journal.storage.DataFiles;
import io.ringpipe.internal.journal.storage.Seeker;
import io.ringpipe.internal.journal.storage.TailState;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/** Tells an appender the numbers of its own messages, by counting the records before them. */
final class SequenceFinder implements AutoCloseable {
  private static final long PAUSE_NANOS = MICROSECONDS.toNanos(100);

  private final Control control;
  private final DataFiles files;
  private @Nullable Cursor cursor;

  SequenceFinder(Control control) {
    this.control = control;
    files = new DataFiles(control, false);
  }

  /** Returns the number of the message that ends at a position, or 0 for the position 0. */
  long sequenceBefore(long end) throws InterruptedException {
    while (true) {
      long sequence = end == 0 ? 0 : tryCount(end);
      if (sequence >= 0) {
        return sequence;
      }
      LockSupport.parkNanos(PAUSE_NANOS);
      if (Thread.interrupted()) {
        throw new InterruptedException();
      }
    }
  }

  /** Returns -1 while a claim before the position is open. */
  private synchronized long tryCount(long end) {
    if (files.isClosed()) {
      throw Failures.closed(control.folder());
    }
    Cursor at = cursor;
    if (at == null
        || at.position() > end
        || end - at.position() > at.file.checkpoints.blockLength) {
      releaseFiles();
      at = new Seeker(files, TailState.INTACT).lastCheckpoint(known -> known.position() <= end);
      cursor = at;
    }
    while (at.position() < end) {
      long header = at.header();
      at.probes = true;
      if (at.file.isWholeMessage(at.offset, header)) {
        at.passMessage(header);
      } else {
        long outcome = at.passOther(header);
        if (outcome == Cursor.NOTHING) {
          return -1;
        } else if (outcome == Cursor.DAMAGE) {
          skipDamage(at, end);
        }
      }
    }
    if (at.position() > end) {
      throw new SequenceUnavailableException(
          "Retention has removed this end's last message from "
              + control.folder()
              + ", so its number is not known. Ask sooner after the send.");
    }
    return at.sequence - 1;
  }

  /** The message has been sent, so damage to earlier ones must not hide its number. */
  private void skipDamage(Cursor at, long end) {
    RingpipeException damage = at.damage();
    DamageSkipper.skip(files, at);
    if (at.position() >= end) {
      throw damage;
    }
  }

  synchronized void releaseFiles() {
    if (cursor != null) {
      cursor.release();
      cursor = null;
    }
  }

  @Override
  public synchronized void close() {
    files.close();
  }
}
