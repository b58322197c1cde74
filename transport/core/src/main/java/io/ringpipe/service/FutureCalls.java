package io.ringpipe.service;

import io.ringpipe.RingpipeException;
import io.ringpipe.internal.wait.CheckTimer;
import io.ringpipe.internal.wait.Doorbell;
import io.ringpipe.internal.wait.DoorbellWatcher;
import io.ringpipe.internal.wait.Sleeper;
import java.util.Objects;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import org.agrona.BufferUtil;
import org.agrona.concurrent.NanoClock;

/** Completes the futures of a client's calls. The daemon thread runs this, and owns those calls. */
final class FutureCalls implements DoorbellWatcher.Task {
  /** Bounds the delay in noticing a death, a cancellation or a new deadline. */
  private static final long LONGEST_SLEEP_NANOS = Sleeper.FIRST_SLEEP_NANOS;

  private final Lane lane;
  private final NanoClock clock;
  private final CallWindow window;
  private final CheckTimer timer;
  private final AtomicInteger unfinished = new AtomicInteger();
  private final AtomicBoolean watched = new AtomicBoolean();
  private long lastBusy;

  FutureCalls(Lane lane) {
    this.lane = lane;
    clock = lane.segment.clock();
    window = new CallWindow(lane, Call.Use.FUTURE);
    timer = new CheckTimer(clock);
  }

  CompletableFuture<byte[]> call(byte[] request, long timeoutNanos) {
    FutureCall future = new FutureCall(clock.nanoTime(), Math.max(0, timeoutNanos));
    long id =
        lane.trySend(
            Call.Use.FUTURE, future, request, BufferUtil.ARRAY_BASE_OFFSET, request.length);
    if (id == Client.NO_ROOM) {
      return CompletableFuture.failedFuture(new TooManyCallsException(lane.noRoom()));
    }
    future.sentIn(lane.callAt(id));
    unfinished.incrementAndGet();
    if (!watched.get() && watched.compareAndSet(false, true)) {
      DoorbellWatcher.watch(this);
    } else if (timeoutNanos < LONGEST_SLEEP_NANOS) {
      lane.doorbell.ring();
    }
    return future;
  }

  @Override
  public Doorbell doorbell() {
    return lane.doorbell;
  }

  @Override
  public long run() {
    long now = clock.nanoTime();
    boolean checks = timer.isDueAt(now);
    long sleepNanos = LONGEST_SLEEP_NANOS;
    long end = lane.nextTicket();
    for (long ticket = window.start(end); ticket < end; ticket++) {
      Call call = window.at(ticket);
      if (call != null) {
        lastBusy = now;
        sleepNanos = Math.min(sleepNanos, attend(call, now, checks));
      }
    }
    if (now - lastBusy >= CheckTimer.INTERVAL_NANOS && tryStop()) {
      return DONE;
    }
    return sleepNanos > 0 && hasPortablePeer()
        ? Math.min(sleepNanos, Sleeper.PARK_NANOS)
        : sleepNanos;
  }

  private boolean hasPortablePeer() {
    try {
      return lane.segment.seats().hasPortableHolder();
    } catch (RingpipeException closedMeanwhile) {
      return true; // That keeps the sleep short, and the next run fails the futures.
    }
  }

  /** A new call counts itself and then reads the flag, so either it or this sees the other. */
  private boolean tryStop() {
    if (unfinished.get() > 0) {
      return false;
    }
    watched.set(false);
    return unfinished.get() <= 0 || !watched.compareAndSet(false, true);
  }

  /** Returns how long the call can be left alone, or 0 if it has just ended. */
  private long attend(Call call, long now, boolean checks) {
    FutureCall future = Objects.requireNonNull(call.future);
    long waited = Math.max(0, now - future.startNanos);
    byte[] reply = null;
    Throwable failure = null;
    try {
      synchronized (future) {
        lane.lifecycle.requireOpen();
        if (future.isWithdrawn()) {
          failure = new CancellationException();
        } else if (call.isAnswered()) {
          int outcome = call.outcome();
          if (outcome >= 0) {
            reply = call.copyReply(outcome);
          } else {
            failure = call.failure(outcome);
          }
          lane.requireReplyWasWhole();
        } else if (waited >= future.timeoutNanos || future.isDone()) {
          call.tryWithdraw();
          failure = lane.timedOut(call);
        } else if (checks && lane.check(call, waited)) {
          failure = lane.serverLost();
        } else {
          lane.checkPath(now);
          return future.timeoutNanos - waited;
        }
      }
    } catch (RuntimeException | Error e) {
      // Also an OutOfMemoryError from copying a reply, which would end the thread of all futures.
      failure = e;
    }
    // The slot first, so that a dependent stage has room for its next call.
    future.finish();
    call.future = null;
    lane.abandon(call);
    unfinished.decrementAndGet();
    if (failure == null) {
      future.complete(Objects.requireNonNull(reply));
    } else {
      future.completeExceptionally(failure);
    }
    return 0;
  }
}
