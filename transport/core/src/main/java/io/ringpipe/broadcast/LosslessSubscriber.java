package io.ringpipe.broadcast;

import io.ringpipe.MessageHandler;
import io.ringpipe.internal.end.FrameReceiver;
import io.ringpipe.internal.end.Lifecycle;
import io.ringpipe.internal.end.PollLoop;
import io.ringpipe.internal.frame.Frame;
import io.ringpipe.internal.frame.FrameCursor;
import io.ringpipe.internal.memory.Memory;
import io.ringpipe.internal.seat.Role;
import io.ringpipe.internal.seat.Seats;
import io.ringpipe.internal.seat.Segment;
import io.ringpipe.internal.wait.Doorbell;
import io.ringpipe.internal.wait.ReadPacer;

/**
 * Reads messages in place. It holds its current chunk, which keeps the publisher from overwriting
 * it.
 */
final class LosslessSubscriber implements SubscribingEnd, FrameReceiver {
  private final Segment segment;
  private final Memory memory;
  private final PollLoop pollLoop;
  private final Subscription subscription;
  private final FrameCursor cursor;
  private final Lifecycle lifecycle;
  private final ReadPacer pacer;
  private final int holdOffset;
  private long heldChunk;
  private long consumedUpTo;
  private boolean soleSubscriber;

  /** The cursor is in the chunk that this end holds. Following a link clears this. */
  private boolean onFastPath;

  LosslessSubscriber(Segment segment, BroadcastLayout layout, Joiner.Place place) {
    this.segment = segment;
    memory = segment.memory();
    pollLoop = new PollLoop(segment, this);
    subscription = new Subscription(segment, layout, place);
    cursor = subscription.cursor();
    lifecycle = pollLoop.lifecycle();
    pacer = pollLoop.pacer();
    holdOffset = Seats.slowWordOffset(segment.seats().own());
    heldChunk = cursor.chunkNumber();
    consumedUpTo = subscription.expected();
    countSubscribers();
  }

  @Override
  public PollLoop pollLoop() {
    return pollLoop;
  }

  @Override
  public Subscription subscription() {
    return subscription;
  }

  @Override
  public int poll(MessageHandler handler, int limit) {
    pacer.beforeLooking();
    FrameCursor cursor = this.cursor;
    long word = cursor.peek();
    return cursor.isCommitted(word) && limit > 0
        ? deliver(handler, limit, word)
        : pollLoop.foundNothing(handler, limit);
  }

  /**
   * Delivers the frames from the one with this header on. It is apart from {@link #poll}, which may
   * be compiled while it has only ever found nothing.
   */
  private int deliver(MessageHandler handler, int limit, long firstHeader) {
    FrameCursor cursor = this.cursor;
    Memory memory = this.memory;
    pollLoop.beginPoll();
    try {
      int count = 0;
      // A lone message is spared the loops, which take longer to start than it takes to deliver.
      if (onFastPath && !storesBack() && cursor.tryAcceptLastPart(firstHeader)) {
        int offset = cursor.offset();
        int step = cursor.step();
        deliverPlain(handler, memory, cursor, offset, cursor.header(), step, false);
        // Acquire "frame": as in FrameCursor.peek.
        if (!cursor.isCommitted(memory.getLongAcquire(offset + step))) {
          pacer.received(1, limit);
          return 1;
        }
        count = 1;
      }
      count = deliverRest(handler, limit, count);
      pacer.received(count, limit);
      return count;
    } finally {
      pollLoop.finishPoll(this);
    }
  }

  @Override
  public int deliverFast(MessageHandler handler, int limit, long firstHeader) {
    Memory memory = this.memory;
    FrameCursor cursor = this.cursor;
    int offset = cursor.offset();
    boolean storesBack = storesBack();
    int count = 0;
    for (long word = firstHeader; cursor.tryAcceptLastPart(word); ) {
      long header = cursor.header();
      int step = cursor.step();
      int repeatsFitUpTo = cursor.repeatsFitUpTo();
      // The compiler works out all that follows from the header once for this loop.
      do {
        deliverPlain(handler, memory, cursor, offset, header, step, storesBack);
        offset += step;
        if (++count == limit || lifecycle.isClosed()) {
          return count;
        }
        // Acquire "frame": as in FrameCursor.peek.
        word = memory.getLongAcquire(offset);
      } while (word == header && offset <= repeatsFitUpTo);
      if (!cursor.isCommitted(word)) {
        return count;
      }
    }
    onFastPath = false;
    return count;
  }

  /** Delivers and consumes the message that the cursor has accepted. */
  private void deliverPlain(
      MessageHandler handler,
      Memory memory,
      FrameCursor cursor,
      int offset,
      long header,
      int step,
      boolean storesBack) {
    Subscription subscription = this.subscription;
    subscription.handle(
        handler, memory.buffer(), offset + Frame.HEADER_LENGTH, Frame.length(header));
    if (storesBack) {
      FrameCursor.evictFromSender(memory, pacer, offset, header);
    }
    cursor.passMessage(offset + step);
    consumedUpTo = subscription.countPassed();
  }

  @Override
  public FrameCursor cursor() {
    return cursor;
  }

  @Override
  public boolean isOnFastPath() {
    return onFastPath;
  }

  @Override
  public void tryResumeFastPath() {
    onFastPath = heldChunk == cursor.chunkNumber();
  }

  @Override
  public boolean isReady() {
    return cursor.isCommitted(cursor.peek());
  }

  @Override
  public boolean handleNext(MessageHandler handler, int wanted) {
    long word = cursor.peek();
    if (cursor.isLink(word)) {
      followLink();
      word = cursor.peek();
    }
    if (!cursor.isCommitted(word)) {
      return false;
    }
    cursor.accept(word);
    subscription.handle(handler, memory.buffer(), cursor.payloadOffset(), cursor.length());
    return true;
  }

  private void countSubscribers() {
    soleSubscriber = segment.seats().countHeldBy(Role.SUBSCRIBER) == 1;
  }

  private boolean storesBack() {
    // Other subscribers may yet need the lines.
    return soleSubscriber && pacer.storesBack();
  }

  @Override
  public void pass() {
    if (storesBack()) {
      cursor.evictFromSender(pacer);
    }
    subscription.pass();
  }

  @Override
  public void followLink() {
    onFastPath = false;
    countSubscribers();
    subscription.followLink();
    if (consumedUpTo == subscription.expected()) {
      consume();
    }
  }

  @Override
  public void consume() {
    consumedUpTo = subscription.expected();
    if (heldChunk != cursor.chunkNumber()) {
      heldChunk = cursor.chunkNumber();
      // Release "hold": pairs with the acquire in BroadcastLayout.holdsBack.
      memory.putLongRelease(holdOffset, cursor.chunkNumber() + 1);
      Doorbell.ringForSpace(memory);
    }
  }

  @Override
  public long lostBefore() {
    return 0;
  }
}
