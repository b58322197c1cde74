package io.ringpipe.service;

import static java.util.concurrent.TimeUnit.NANOSECONDS;

import io.ringpipe.internal.end.Waiters;
import io.ringpipe.internal.wait.CheckTimer;
import io.ringpipe.internal.wait.Sleeper;
import io.ringpipe.internal.wait.WaitObserver;
import io.ringpipe.internal.wait.Waiter;
import java.util.Arrays;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.locks.LockSupport;
import java.util.concurrent.locks.ReentrantLock;
import org.agrona.concurrent.NanoClock;
import org.jspecify.annotations.Nullable;

/** Makes calls whose threads wait. Each waits on its own slot, so a reply wakes only its caller. */
final class BlockingCalls {
  private static final int SPINS_PER_CLOCK_READ = 32;

  private final Lane lane;
  private final NanoClock clock;

  /** One for each slot, used by whoever owns that slot's call. */
  private final Wait[] waits;

  /** Its holder waits for a free slot, and the other threads that need one queue behind it. */
  private final ReentrantLock roomQueue = new ReentrantLock();

  BlockingCalls(Lane lane) {
    this.lane = lane;
    clock = lane.segment.clock();
    waits = new Wait[lane.layout.slots];
    Arrays.setAll(waits, slot -> new Wait(lane.callAt(slot)));
  }

  /** Returns the call once it is answered. The caller must release it. */
  Call call(byte @Nullable [] array, long source, int length, long timeoutNanos)
      throws InterruptedException, TimeoutException {
    if (Thread.interrupted()) {
      throw new InterruptedException();
    }
    long remaining = Math.max(0, timeoutNanos);
    Call call = lane.isAnyoneWaitingForRoom() ? null : lane.trySend(array, source, length);
    if (call == null) {
      long start = clock.nanoTime();
      call = sendWhenRoom(array, source, length, start, remaining);
      remaining -= clock.nanoTime() - start;
    }
    boolean answered = false;
    try {
      waits[call.slot].awaitReply(remaining);
      answered = true;
      return call;
    } finally {
      if (!answered) {
        lane.abandon(call);
      }
    }
  }

  private Call sendWhenRoom(
      byte @Nullable [] array, long source, int length, long start, long timeoutNanos)
      throws InterruptedException, TimeoutException {
    if (length > lane.layout.maxMessageSize) {
      throw lane.layout.tooLarge(lane.segment.path(), "request", length);
    }
    if (!roomQueue.tryLock(timeoutNanos, NANOSECONDS)) {
      throw new TimeoutException(lane.noRoom());
    }
    try {
      lane.setWaitingForRoom(Thread.currentThread());
      while (true) {
        Call call = lane.trySend(array, source, length);
        if (call != null) {
          return call;
        }
        long remaining = timeoutNanos - (clock.nanoTime() - start);
        if (remaining <= 0) {
          throw new TimeoutException(lane.noRoom());
        }
        LockSupport.parkNanos(Math.min(remaining, Sleeper.FIRST_SLEEP_NANOS));
        if (Thread.interrupted()) {
          throw new InterruptedException();
        }
      }
    } finally {
      lane.setWaitingForRoom(null);
      roomQueue.unlock();
    }
  }

  private final class Wait implements WaitObserver {
    private final Call call;
    private final Waiter waiter;
    private long checkedAfterNanos;

    Wait(Call call) {
      this.call = call;
      waiter = Waiters.on(lane.segment, call.doorbell, this, SPINS_PER_CLOCK_READ);
    }

    void awaitReply(long timeoutNanos) throws InterruptedException, TimeoutException {
      checkedAfterNanos = 0;
      waiter.begin(timeoutNanos);
      while (!call.isAnswered()) {
        lane.lifecycle.requireOpen();
        if (!waiter.pause() && (call.tryWithdraw() || !call.isAnswered())) {
          lane.lifecycle.requireOpen();
          throw lane.timedOut(call);
        }
      }
    }

    @Override
    public boolean wantsRetry(long now, long waitedNanos, boolean timedOut) {
      if (!timedOut && waitedNanos - checkedAfterNanos >= CheckTimer.INTERVAL_NANOS) {
        checkedAfterNanos = waitedNanos;
        if (lane.check(call, waitedNanos)) {
          throw lane.serverLost();
        }
        lane.checkPath(now);
      }
      return false;
    }

    @Override
    public void slept() {}
  }
}
