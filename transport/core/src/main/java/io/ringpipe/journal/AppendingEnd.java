package io.ringpipe.journal;

import io.ringpipe.internal.journal.append.RecordWriter;
import io.ringpipe.internal.journal.append.StagedBatch;
import io.ringpipe.internal.journal.storage.Control;
import io.ringpipe.internal.journal.storage.Notes;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;

/** An appender: a record writer, with batches, syncs and the numbers of its own messages. */
final class AppendingEnd extends RecordWriter implements Appender {
  final SequenceFinder numbers;
  private final OpenBatch batch;

  /** Whether a shared appender wraps this, and syncs for it outside its lock. */
  private final boolean isShared;

  AppendingEnd(Control control, boolean durable, boolean isShared) {
    super(control, durable);
    this.isShared = isShared;
    numbers = new SequenceFinder(control);
    batch = new OpenBatch(control);
  }

  @Override
  protected void sentDurably() {
    if (!isShared) {
      super.sentDurably();
    }
  }

  @Override
  protected void enteredNextFile() {
    super.enteredNextFile();
    numbers.releaseFiles();
  }

  @Override
  protected void closeFiles() {
    numbers.close();
    super.closeFiles();
  }

  @Override
  public void sync() {
    sendPath().beginStores();
    try {
      syncer.syncAll();
    } finally {
      sendPath().endStores();
    }
  }

  @Override
  public long sequence() throws InterruptedException {
    lifecycle().requireOpen();
    return numbers.sequenceBefore(lastEnd());
  }

  @Override
  public boolean sendBatch(Consumer<? super Batch> messages, long timeout, TimeUnit unit)
      throws InterruptedException {
    lifecycle().requireOpen();
    if (!batch.fill(messages)) {
      return true;
    }
    sendPath().beginWait(unit.toNanos(timeout));
    while (!tryAppendBatch(batch.staged)) {
      if (!sendPath().pause(unit.toNanos(timeout))) {
        return false;
      }
    }
    return true;
  }

  boolean tryAppendBatch(StagedBatch staged) {
    return tryAppendNote(Notes.BATCH, staged.room(), staged);
  }
}
