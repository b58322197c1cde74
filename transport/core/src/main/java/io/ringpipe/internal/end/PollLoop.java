package io.ringpipe.internal.end;

import io.ringpipe.ControlledHandler;
import io.ringpipe.MessageHandler;
import io.ringpipe.internal.file.Settings;
import io.ringpipe.internal.seat.Segment;
import io.ringpipe.internal.wait.Waiter;
import java.util.Objects;
import java.util.function.BooleanSupplier;
import org.agrona.DirectBuffer;
import org.jspecify.annotations.Nullable;

/**
 * The part of receiving that all kinds share: empty polls, waiting, and polls that go through a
 * {@link MessageSource}'s steps one by one. A receiving end has one, and runs its usual poll
 * itself.
 */
public final class PollLoop extends WorkWatch {
  private final MessageSource source;
  private final Waiter waiter;
  private final ThreadCheck threadCheck = new ThreadCheck();
  private final Copier copier = new Copier();
  private final Asker asker = new Asker();

  /** The segment must have its seat. The source is not called until the first poll. */
  public PollLoop(Segment segment, MessageSource source) {
    super(segment, source);
    this.source = source;
    waiter = detector.newWaiter(doorbell);
  }

  /** Finishes an end's own poll that found no message, or whose limit is not positive. */
  public int foundNothing(MessageHandler handler, int limit) {
    if (!requireLimit(limit)) {
      return 0;
    }
    lifecycle.requireOpen();
    pacer.foundNothing();
    return detector.checkIfDue() ? pollBySteps(handler, limit) : 0;
  }

  /** Runs a whole poll through the source's steps, which cover every case. */
  public int pollBySteps(MessageHandler handler, int limit) {
    if (!requireLimit(limit) || !hasWork()) {
      return 0;
    }
    beginPoll();
    try {
      int count = 0;
      while (count < limit && !lifecycle.isClosed() && source.deliverNext(handler, limit - count)) {
        count++;
      }
      pacer.received(count, limit);
      return count;
    } finally {
      finishPoll(source);
    }
  }

  int controlledPoll(ControlledHandler handler, int limit) {
    if (!requireLimit(limit) || !hasWork()) {
      return 0;
    }
    int count = 0;
    beginPoll();
    try {
      asker.handler = handler;
      while (count < limit && !lifecycle.isClosed() && source.handleNext(asker, limit - count)) {
        if (asker.action == ControlledHandler.Action.LEAVE) {
          source.leave();
          break;
        }
        source.pass();
        count++;
        if (asker.action != ControlledHandler.Action.DEFER) {
          source.consume();
        }
        if (asker.action == ControlledHandler.Action.CONSUME_AND_STOP) {
          break;
        }
      }
      pacer.received(count, count);
      return count;
    } finally {
      asker.handler = null;
      finishPoll(source);
    }
  }

  void consumeDeferred() {
    beginPoll();
    try {
      source.consume();
    } finally {
      finishPoll(source);
    }
  }

  /** Keeps the seat and the mapping for the handlers, until {@link #finishPoll}. */
  public void beginPoll() {
    lifecycle.enter();
    if (ThreadCheck.ENABLED) {
      threadCheck.enter();
    }
  }

  /** Ends a poll, however it went. */
  public void finishPoll(MessageSource source) {
    try {
      source.endPoll();
    } finally {
      release();
    }
  }

  /** Ends a poll whose source has nothing to finish. */
  public void release() {
    if (ThreadCheck.ENABLED) {
      threadCheck.exit();
    }
    lifecycle.exit();
  }

  private static boolean requireLimit(int limit) {
    if (limit < 0) {
      throw new IllegalArgumentException(
          "A poll's limit is " + limit + ", and cannot be negative.");
    }
    return limit > 0;
  }

  int receive(ReceivingEnd end, MessageHandler handler, int limit, long timeoutNanos)
      throws InterruptedException {
    Settings.requireRange("limit", limit, 1, Integer.MAX_VALUE);
    waiter.begin(timeoutNanos);
    do {
      // Twice, because a poll that stops at a broken-stream mark may have messages behind it.
      for (int polls = 0; polls < 2 && hasWork(end); polls++) {
        int count = end.poll(handler, limit);
        if (count > 0 || end.isWaitOver()) {
          return count;
        }
      }
      // A handler that waited on its own end would hold its message for ever.
      lifecycle.requireIdle();
    } while (threadCheck.pause(waiter));
    return 0;
  }

  byte @Nullable [] receiveCopy(ReceivingEnd end, long timeoutNanos) throws InterruptedException {
    receive(end, copier, 1, timeoutNanos);
    byte[] copy = copier.copy;
    copier.copy = null;
    return copy;
  }

  boolean await(long timeoutNanos) throws InterruptedException {
    waiter.begin(timeoutNanos);
    while (!hasWork()) {
      if (!threadCheck.pause(waiter)) {
        return false;
      }
    }
    return true;
  }

  /** Like a plain wait, but returns false once {@code givesUp} is true at a check for failures. */
  public boolean awaitUnless(BooleanSupplier givesUp, long timeoutNanos)
      throws InterruptedException {
    waiter.begin(timeoutNanos);
    long askedAt = detector.timer().lastCheck();
    while (!hasWork()) {
      if (askedAt != detector.timer().lastCheck()) {
        askedAt = detector.timer().lastCheck();
        if (givesUp.getAsBoolean()) {
          return false;
        }
      }
      if (!threadCheck.pause(waiter)) {
        return false;
      }
    }
    return true;
  }

  void close() {
    lifecycle.close(doorbell::ring);
  }

  /** Runs a controlled handler as a plain one, and keeps its answer. */
  private static final class Asker implements MessageHandler {
    private @Nullable ControlledHandler handler;
    private ControlledHandler.Action action = ControlledHandler.Action.LEAVE;

    @Override
    public void onMessage(DirectBuffer buffer, int offset, int length) {
      action =
          Objects.requireNonNull(
              Objects.requireNonNull(handler, "handler").onMessage(buffer, offset, length),
              "The handler returned no action");
    }
  }

  private static final class Copier implements MessageHandler {
    private byte @Nullable [] copy;

    @Override
    public void onMessage(DirectBuffer buffer, int offset, int length) {
      byte[] bytes = new byte[length];
      buffer.getBytes(offset, bytes);
      copy = bytes;
    }
  }
}
