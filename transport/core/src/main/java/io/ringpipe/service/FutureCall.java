package io.ringpipe.service;

import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/**
 * The future of a call, and the time that the call has. Its monitor keeps a cancellation apart from
 * the daemon thread's work on the call.
 */
final class FutureCall extends CompletableFuture<byte[]> {
  final long startNanos;
  final long timeoutNanos;
  private @Nullable Call call;
  private boolean finished;
  private boolean withdrawn;

  FutureCall(long startNanos, long timeoutNanos) {
    this.startNanos = startNanos;
    this.timeoutNanos = timeoutNanos;
  }

  /** Names the slot, before anybody can cancel. The call may have finished already. */
  synchronized void sentIn(Call slot) {
    call = finished ? null : slot;
  }

  /** Says that the slot is about to be another call's. */
  synchronized void finish() {
    finished = true;
    call = null;
  }

  synchronized boolean isWithdrawn() {
    return withdrawn;
  }

  /** Withdraws the call at once, so that no server starts it after this has returned. */
  @Override
  public boolean cancel(boolean mayInterruptIfRunning) {
    synchronized (this) {
      if (call != null && !withdrawn) {
        withdrawn = true;
        call.tryWithdraw();
      }
    }
    return super.cancel(mayInterruptIfRunning);
  }
}
