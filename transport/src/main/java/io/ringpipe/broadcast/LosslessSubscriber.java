package io.ringpipe.broadcast;

import io.ringpipe.segment.Frame;
import io.ringpipe.segment.Role;
import io.ringpipe.segment.Seats;
import io.ringpipe.segment.Segment;

/** Reads in place, in chunks that it holds against the publisher. */
final class LosslessSubscriber extends SubscribingEnd {
  private final int holdOffset;
  private long heldChunk;
  private long consumedUpTo;
  private boolean alone;

  LosslessSubscriber(Segment segment, BroadcastLayout layout, Joiner.Place place) {
    super(segment, layout, place);
    holdOffset = Seats.slowWordOffset(seats.own());
    heldChunk = chunkNumber;
    consumedUpTo = expected;
    noteCompany();
  }

  @Override
  protected boolean isReady() {
    return Frame.bears(wordAtCursor(), tag);
  }

  @Override
  protected boolean take(int wanted) {
    long word = wordAtCursor();
    if (word == (tag | Frame.LINK)) {
      followLink();
      word = wordAtCursor();
    }
    if (!Frame.bears(word, tag)) {
      return false;
    }
    takeMessage(word);
    return true;
  }

  private void noteCompany() {
    alone = seats.countHeldBy(Role.SUBSCRIBER) == 1;
  }

  @Override
  protected void pass() {
    // Other subscribers may yet need the lines.
    if (alone) {
      evictFrameFromSender();
    }
    super.pass();
  }

  private void followLink() {
    noteCompany();
    enterChunk(chunkNumber + 1);
    if (consumedUpTo == expected) {
      consume();
    }
  }

  @Override
  protected void consume() {
    consumedUpTo = expected;
    if (heldChunk != chunkNumber) {
      heldChunk = chunkNumber;
      // Release "hold": pairs with the acquire in BroadcastLayout.holdsBack.
      memory.putLongRelease(holdOffset, chunkNumber + 1);
      spaceDoorbell.ring();
    }
  }

  @Override
  public long lostBefore() {
    return 0;
  }
}
