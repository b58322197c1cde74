package io.ringpipe.service;

import static java.util.concurrent.TimeUnit.NANOSECONDS;

import io.ringpipe.internal.end.BiasedLock;
import io.ringpipe.internal.end.Waiters;
import io.ringpipe.internal.wait.CheckTimer;
import io.ringpipe.internal.wait.WaitObserver;
import io.ringpipe.internal.wait.Waiter;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.ReentrantLock;

/**
 * Collects the outcomes of pipelined calls. The thread that holds {@link #polling} owns them all.
 */
final class PipelinedCalls implements WaitObserver {
  private static final int SPINS_PER_CLOCK_READ = 16;
  private static final long NOBODY = 0;

  private final Lane lane;
  private final CallWindow window;
  private final CheckTimer timer;
  private final CopyBuffer reply = new CopyBuffer();
  private final BiasedLock polling = new BiasedLock();

  /** The id of the thread that is in a poll, which only that thread can find here. */
  private final AtomicLong poller = new AtomicLong(NOBODY);

  /** Its holder uses the waiter. */
  private final ReentrantLock waiting = new ReentrantLock();

  private final Waiter waiter;
  private volatile boolean slept;

  PipelinedCalls(Lane lane) {
    this.lane = lane;
    window = new CallWindow(lane, Call.Use.PIPELINED);
    timer = new CheckTimer(lane.segment.clock());
    waiter = Waiters.on(lane.segment, lane.doorbell, this, SPINS_PER_CLOCK_READ);
  }

  int poll(ReplyHandler handler, int limit) {
    lane.lifecycle.requireOpen();
    requireOutsideHandler();
    BiasedLock.Hold hold = polling.tryLock();
    if (hold == null) {
      return 0;
    }
    try {
      poller.setOpaque(Thread.currentThread().getId());
      return collect(handler, limit);
    } finally {
      poller.setOpaque(NOBODY);
      polling.unlock(hold);
    }
  }

  private boolean isInsideHandler() {
    return poller.getOpaque() == Thread.currentThread().getId();
  }

  private void requireOutsideHandler() {
    if (isInsideHandler()) {
      throw new IllegalStateException(
          "A reply handler of " + lane.segment.path() + " cannot poll its own client.");
    }
  }

  private int collect(ReplyHandler handler, int limit) {
    if (slept) {
      slept = false;
      timer.readClockNextTime();
    }
    // Also while replies flow, or a call whose server died would wait for a lull.
    boolean checks = timer.isDue();
    int count = 0;
    long end = lane.nextTicket();
    for (long ticket = window.start(end); ticket < end; ticket++) {
      Call call = window.at(ticket);
      if (call == null) {
        continue;
      }
      if (count == limit) {
        if (checks) {
          timer.makeDue();
        }
        return count;
      }
      if (call.isAnswered()) {
        count++;
        deliver(call, handler);
      } else if (!checks) {
        if (lane.repliesInOrderAfter(ticket)) {
          break;
        }
      } else if (lane.check(call, 0)) {
        count++;
        // The handler may throw, and the same death may have ended other calls.
        timer.makeDue();
        long id = call.id;
        lane.release(call);
        handler.onFailure(id, lane.serverLost());
      }
    }
    if (checks && count == 0) {
      lane.checkPath(timer.lastCheck());
    }
    return count;
  }

  /** Frees the slot first, so that the handler has room to send the next request. */
  private void deliver(Call call, ReplyHandler handler) {
    long id = call.id;
    int outcome;
    CallFailedException failure = null;
    try {
      outcome = call.outcome();
      if (outcome >= 0) {
        reply.fill(lane.segment.memory(), call.replyOffset(outcome), outcome);
      } else {
        failure = call.failure(outcome);
      }
    } finally {
      lane.release(call);
    }
    lane.requireReplyWasWhole();
    if (failure == null) {
      handler.onReply(id, reply.buffer(), 0, outcome);
    } else {
      handler.onFailure(id, failure);
    }
  }

  int receive(ReplyHandler handler, int limit, long timeoutNanos) throws InterruptedException {
    if (Thread.interrupted()) {
      throw new InterruptedException();
    }
    // A busy caller is spared the lock of those who wait.
    int count = poll(handler, limit);
    return count > 0 ? count : awaitOutcomes(handler, limit, timeoutNanos);
  }

  private int awaitOutcomes(ReplyHandler handler, int limit, long timeoutNanos)
      throws InterruptedException {
    long remaining = Math.max(0, timeoutNanos);
    if (!waiting.tryLock()) {
      long start = lane.segment.clock().nanoTime();
      if (!waiting.tryLock(remaining, NANOSECONDS)) {
        return 0;
      }
      remaining -= lane.segment.clock().nanoTime() - start;
    }
    try {
      waiter.begin(remaining);
      int count;
      do {
        count = poll(handler, limit);
      } while (count == 0 && waiter.pause());
      return count;
    } finally {
      waiting.unlock();
    }
  }

  boolean cancel(long id) {
    lane.lifecycle.requireOpen();
    if (isInsideHandler()) {
      return withdraw(id);
    }
    BiasedLock.Hold hold = polling.lock();
    try {
      return withdraw(id);
    } finally {
      polling.unlock(hold);
    }
  }

  private boolean withdraw(long id) {
    Call call = window.at(id);
    if (call == null || call.id != id) {
      return false;
    }
    lane.abandon(call);
    return true;
  }

  @Override
  public void slept() {
    slept = true;
  }
}
