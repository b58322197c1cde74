package io.ringpipe.journal;

import io.ringpipe.internal.end.SharedSender;
import java.util.concurrent.TimeUnit;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;

/**
 * An appender for any threads. They sync outside the lock that they send under, and share syncs.
 */
final class SharedAppender extends SharedSender implements Appender {
  /** What one thread has sent, and is about to send. */
  private final class Own {
    final OpenBatch batch = new OpenBatch(appender.control);
    final BooleanSupplier appendBatch = () -> appender.tryAppendBatch(batch.staged);
    long lastEnd;
  }

  private final AppendingEnd appender;
  private final boolean durable;

  @SuppressWarnings("ThreadLocalUsage") // Each end keeps its own for each thread.
  private final ThreadLocal<Own> own = ThreadLocal.withInitial(Own::new);

  SharedAppender(AppendingEnd appender, boolean durable) {
    super(appender);
    this.appender = appender;
    this.durable = durable;
  }

  @Override
  protected void sentUnderLock() {
    own.get().lastEnd = appender.lastEnd();
  }

  @Override
  protected void sent() {
    if (durable) {
      appender.syncer.syncTo(own.get().lastEnd);
    }
  }

  @Override
  public void sync() {
    if (hasOwnClaim()) {
      throw new IllegalStateException(
          "This thread has an open claim on " + path() + ". Commit or close it first.");
    }
    appender.syncer.syncAll();
  }

  @Override
  public long sequence() throws InterruptedException {
    lifecycle().requireOpen();
    return appender.numbers.sequenceBefore(own.get().lastEnd);
  }

  @Override
  public boolean sendBatch(Consumer<? super Batch> messages, long timeout, TimeUnit unit)
      throws InterruptedException {
    lifecycle().requireOpen();
    Own mine = own.get();
    return !mine.batch.fill(messages) || sendAlone(mine.appendBatch, unit.toNanos(timeout));
  }
}
