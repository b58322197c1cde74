package io.ringpipe.segment;

import static java.util.concurrent.TimeUnit.NANOSECONDS;

import io.ringpipe.ControlledHandler;
import io.ringpipe.MessageHandler;
import io.ringpipe.Receiver;
import java.util.Objects;
import java.util.concurrent.TimeUnit;
import org.agrona.DirectBuffer;
import org.jspecify.annotations.Nullable;

/**
 * Every way to receive, on top of a kind's steps. A message is taken, handled, passed and then
 * consumed. One whose handler throws is taken but never passed.
 */
public abstract class AbstractReceiver extends AbstractEnd implements Receiver {
  private final Pacer pacer;
  private final Copier copier = new Copier();

  /** The message that was taken last. */
  protected DirectBuffer messageBuffer;

  protected int messageOffset;
  protected int messageLength;

  protected AbstractReceiver(Segment segment) {
    super(segment, false);
    pacer = new Pacer(memory);
    messageBuffer = memory.buffer();
  }

  /** Tells whether {@link #take} may have something to do. It does not write the file. */
  protected abstract boolean isReady();

  /** Makes the next message the current one and records it as in flight, if there is one. */
  protected abstract boolean take(int wanted);

  /** Moves beyond the current message. */
  protected abstract void pass();

  /** Consumes every message that was passed. */
  protected abstract void consume();

  /** Undoes the taking of the current message. */
  protected abstract void leave();

  /** Notes that the current message's handler threw, so that it comes again flagged. */
  protected abstract void handlerThrew();

  /** Ends a poll, however it went. */
  protected abstract void endPoll();

  /** Takes, handles and consumes what {@link #isReady} just saw, if the kind has a short cut. */
  protected boolean deliverLoneMessage(MessageHandler handler) {
    return false;
  }

  /** Tells a blocking call, whose last poll found nothing, to return empty-handed. */
  protected boolean isWaitOver() {
    return false;
  }

  /**
   * Tells whether this end was waiting, for messages that come one at a time. Then latency is what
   * counts, and it has had its chance to patrol.
   */
  protected final boolean expectsLoneMessage() {
    return pacer.expectsLoneMessage();
  }

  /** Returns the doorbell that a wait on several receivers sleeps on. */
  public final Doorbell doorbell() {
    return dataDoorbell;
  }

  /** Says that a wait on several receivers has slept, so that the next patrol is on time. */
  public final void noteSleep() {
    patrol.readClockNextTime();
  }

  /** Tells whether this end was closed. */
  public final boolean isClosed() {
    return lifecycle.isClosed();
  }

  /** Throws if this end fails on peer loss, has lost its peers and has nothing left to receive. */
  public final void requirePeerOrWork() {
    if (failsOnPeerLoss && hasLostPeers()) {
      // A peer may send just before it goes, and its last message may lie behind a repair.
      patrol.makeDue();
      if (!hasWork() && hasLostPeers()) {
        throw peersLost();
      }
    }
  }

  /** Tells whether a poll has something to do, and patrols if not. */
  public final boolean hasWork() {
    lifecycle.requireOpen();
    pacer.beforeLooking();
    if (isReady()) {
      return true;
    }
    pacer.foundNothing();
    return patrolIfDue() && isReady();
  }

  @Override
  public final int poll(MessageHandler handler, int limit) {
    return requireLimit(limit) && hasWork() ? deliver(handler, limit) : 0;
  }

  private int deliver(MessageHandler handler, int limit) {
    int count = 0;
    beginPoll();
    try {
      if (deliverLoneMessage(handler)) {
        count = 1;
      }
      while (count < limit && !lifecycle.isClosed()) {
        if (!take(limit - count)) {
          pacer.received(count);
          pacer.caughtUp();
          return count;
        }
        try {
          handler.onMessage(messageBuffer, messageOffset, messageLength);
        } catch (Throwable e) {
          handlerThrew();
          throw e;
        }
        pass();
        consume();
        count++;
      }
      pacer.received(count);
      return count;
    } finally {
      finishPoll();
    }
  }

  @Override
  public final int controlledPoll(ControlledHandler handler, int limit) {
    if (!requireLimit(limit) || !hasWork()) {
      return 0;
    }
    int count = 0;
    beginPoll();
    try {
      while (count < limit && !lifecycle.isClosed() && take(limit - count)) {
        ControlledHandler.Action action = ask(handler);
        if (action == ControlledHandler.Action.LEAVE) {
          leave();
          break;
        }
        pass();
        count++;
        if (action != ControlledHandler.Action.DEFER) {
          consume();
        }
        if (action == ControlledHandler.Action.CONSUME_AND_STOP) {
          break;
        }
      }
      pacer.received(count);
      return count;
    } finally {
      finishPoll();
    }
  }

  private ControlledHandler.Action ask(ControlledHandler handler) {
    try {
      return Objects.requireNonNull(
          handler.onMessage(messageBuffer, messageOffset, messageLength),
          "The handler returned no action");
    } catch (Throwable e) {
      handlerThrew();
      throw e;
    }
  }

  @Override
  public final void consumeDeferred() {
    beginPoll();
    try {
      consume();
    } finally {
      finishPoll();
    }
  }

  private void beginPoll() {
    lifecycle.enter();
    if (ThreadCheck.ENABLED) {
      threadCheck.enter();
    }
  }

  private void finishPoll() {
    try {
      endPoll();
    } finally {
      release();
    }
  }

  private void release() {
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

  @Override
  public final int receive(MessageHandler handler, int limit) throws InterruptedException {
    return receive(handler, limit, Waiter.FOREVER, NANOSECONDS);
  }

  @Override
  public final int receive(MessageHandler handler, int limit, long timeout, TimeUnit unit)
      throws InterruptedException {
    Settings.requireRange("limit", limit, 1, Integer.MAX_VALUE);
    waiter.begin(unit.toNanos(timeout));
    do {
      // Twice, because a poll that stops at a broken-stream mark may have messages behind it.
      for (int polls = 0; polls < 2 && hasWork(); polls++) {
        int count = deliver(handler, limit);
        if (count > 0 || isWaitOver()) {
          return count;
        }
      }
      // A handler that waited on its own end would hold its message for ever.
      lifecycle.requireIdle();
    } while (pause());
    return 0;
  }

  @Override
  public final byte @Nullable [] receive() throws InterruptedException {
    return receive(Waiter.FOREVER, NANOSECONDS);
  }

  @Override
  public final byte @Nullable [] receive(long timeout, TimeUnit unit) throws InterruptedException {
    receive(copier, 1, timeout, unit);
    byte[] copy = copier.copy;
    copier.copy = null;
    return copy;
  }

  @Override
  public final boolean await(long timeout, TimeUnit unit) throws InterruptedException {
    waiter.begin(unit.toNanos(timeout));
    while (!hasWork()) {
      if (!pause()) {
        return false;
      }
    }
    return true;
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
