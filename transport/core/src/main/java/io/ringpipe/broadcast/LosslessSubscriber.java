package io.ringpipe.broadcast;

import io.ringpipe.MessageHandler;
import io.ringpipe.internal.end.Lifecycle;
import io.ringpipe.internal.end.PollLoop;
import io.ringpipe.internal.frame.FrameCursor;
import io.ringpipe.internal.memory.Memory;
import io.ringpipe.internal.seat.Role;
import io.ringpipe.internal.seat.Seats;
import io.ringpipe.internal.seat.Segment;
import io.ringpipe.internal.wait.Doorbell;
import io.ringpipe.internal.wait.ReadPacer;

/** Reads in place, in chunks that it holds against the publisher. */
final class LosslessSubscriber implements SubscribingEnd {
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
  private boolean alone;

  /** The cursor is in the chunk that this end holds. Following a link clears this. */
  private boolean usual;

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
    noteCompany();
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
    long word = cursor.peek();
    if (!cursor.isCommitted(word) || limit <= 0) {
      return pollLoop.foundNothing(handler, limit);
    }
    pollLoop.beginPoll();
    try {
      int count = usual ? deliverUsual(handler, limit, word) : 0;
      if (!usual) {
        count = deliverRest(handler, limit, count);
      }
      pacer.received(count, limit);
      return count;
    } finally {
      pollLoop.finishPoll(this);
    }
  }

  /** Delivers messages from the one with this header on. At a link it clears {@link #usual}. */
  private int deliverUsual(MessageHandler handler, int limit, long firstHeader) {
    FrameCursor cursor = this.cursor;
    Subscription subscription = this.subscription;
    int count = 0;
    for (long word = firstHeader; cursor.tryAcceptLastPart(word); ) {
      subscription.handle(handler, memory.buffer(), cursor.payloadOffset(), cursor.length());
      pass();
      consumedUpTo = subscription.expected();
      if (++count == limit || lifecycle.isClosed()) {
        return count;
      }
      word = cursor.peek();
      if (!cursor.isCommitted(word)) {
        return count;
      }
    }
    usual = false;
    return count;
  }

  /** Follows each link by the steps, and goes back to the usual way after it. */
  private int deliverRest(MessageHandler handler, int limit, int delivered) {
    int count = delivered;
    while (!usual && count < limit && !lifecycle.isClosed() && deliverNext(handler, 1)) {
      count++;
      usual = true;
      long word = cursor.peek();
      if (count < limit && cursor.isCommitted(word) && !lifecycle.isClosed()) {
        count += deliverUsual(handler, limit - count, word);
      }
    }
    return count;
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

  private void noteCompany() {
    alone = segment.seats().countHeldBy(Role.SUBSCRIBER) == 1;
  }

  @Override
  public void pass() {
    // Other subscribers may yet need the lines.
    if (alone && pacer.storesBack()) {
      cursor.evictFromSender(pacer);
    }
    subscription.pass();
  }

  private void followLink() {
    usual = false;
    noteCompany();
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
