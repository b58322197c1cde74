package io.ringpipe.ring;

import io.ringpipe.segment.AbstractSender;
import io.ringpipe.segment.Doorbell;
import io.ringpipe.segment.Rest;
import io.ringpipe.segment.Seats;
import io.ringpipe.segment.Segment;
import io.ringpipe.segment.Tally;

/**
 * Notes in its seat the index that it is about to claim, CASes the write index, fills the slot and
 * commits it by its stamp. So a claimed slot that has no stamp, and that no live seat names, is a
 * dead producer's.
 */
final class ProducingEnd extends AbstractSender implements RingProducer {
  private static final int MAX_RUNS_PER_LOOK = 512;
  private static final int MAX_YIELDS_FOR_TURN = 16;
  private static final int SHORTEST_BACKOFF_SPINS = 128;
  private static final int LONGEST_BACKOFF_SPINS = 2048;
  private static final long NANOS_BETWEEN_LOOKS_WHEN_FULL = 2000;

  private final RingLayout layout;
  private final RingSurvey survey;
  private final RingUpkeep upkeep;
  private final Rest rest = new Rest();
  private final int writeIndexOffset;
  private final int noteOffset;
  private final boolean alone;
  private final boolean inOrder;

  /** Indexes before this one are known to have a free slot. */
  private long limit;

  private long claimed = -1;
  private int claimedSlot;
  private boolean claimedAnnex;

  ProducingEnd(Segment segment, RingLayout layout) {
    super(segment);
    this.layout = layout;
    survey = new RingSurvey(segment, layout);
    upkeep = new RingUpkeep(segment, layout, survey);
    writeIndexOffset = layout.writeIndexOffset;
    noteOffset = Seats.fastWordOffset(seats.own());
    alone = layout.mode == Ring.Mode.SINGLE_PRODUCER;
    inOrder = layout.mode == Ring.Mode.IN_ORDER;
  }

  @Override
  protected int reserve(int length) {
    // Acquire "claimed": as in RingSurvey.writeIndex, with fewer objects to go through.
    long index = memory.getLongAcquire(writeIndexOffset);
    if (!hasRoom(index)) {
      return FULL;
    }
    if (!tryClaimIndex(index)) {
      index = contend();
      if (index < 0) {
        return FULL;
      }
    }
    claimed = index;
    claimedSlot = layout.slotOffset(index);
    claimedAnnex = length > Slot.INLINE_LENGTH;
    return claimedAnnex ? layout.annexOffset(index) : claimedSlot + Slot.PAYLOAD_OFFSET;
  }

  private boolean hasRoom(long index) {
    return index < limit || findRoom(index);
  }

  private boolean findRoom(long index) {
    rest.sitOut();
    long previous;
    // Other producers may have gone far beyond what this one knew, so go on while the limit moves.
    do {
      previous = limit;
      limit = upkeep.advanceReuseIndex(MAX_RUNS_PER_LOOK) + layout.slots;
    } while (index >= limit && limit > previous);
    if (index >= limit) {
      // The word just read is one that a consumer stores at every message: leave it in peace.
      rest.begin(NANOS_BETWEEN_LOOKS_WHEN_FULL);
    }
    return index < limit;
  }

  private boolean tryClaimIndex(long index) {
    note(index + 1);
    if (alone) {
      // Release "claimed": pairs with the acquire in RingSurvey.writeIndex.
      memory.putLongRelease(writeIndexOffset, index + 1);
      return true;
    }
    return memory.compareAndSetLong(writeIndexOffset, index, index + 1);
  }

  /** Backs off for longer after each lost CAS, so that the winner can keep the cache line. */
  private long contend() {
    for (int spins = SHORTEST_BACKOFF_SPINS; ; spins = Math.min(2 * spins, LONGEST_BACKOFF_SPINS)) {
      // A note left behind would pass the winner's claim off as a live one after its death.
      note(0);
      spin(spins);
      long index = survey.writeIndex();
      if (index < 0) {
        throw damaged("its write index is " + index + ", where at least 0 was expected");
      }
      if (!hasRoom(index)) {
        return -1;
      }
      if (tryClaimIndex(index)) {
        return index;
      }
    }
  }

  private void note(long value) {
    // Release "note": pairs with the acquire in RingSurvey.claimant, which then sees the last
    // stamp.
    memory.putLongRelease(noteOffset, value);
  }

  private static void spin(int spins) {
    for (int spin = 0; spin < spins; spin++) {
      Thread.onSpinWait();
    }
  }

  @Override
  protected void publish(int length) {
    memory.putLong(claimedSlot + Slot.DETAILS_OFFSET, Slot.details(type, length, claimedAnnex));
    commit(Slot.committed(claimed));
  }

  @Override
  protected void abandon() {
    commit(Slot.skipped(claimed));
    Tally.ABORTED_CLAIMS.add(memory, 1);
  }

  private void commit(long stamp) {
    // Release "stamp": pairs with the acquire in RingSurvey.stamp.
    memory.putLongRelease(claimedSlot, stamp);
    if (inOrder) {
      takeTurn();
    }
    Doorbell.ringForData(memory);
  }

  /**
   * The textbook commit: CAS the commit index from the claimed index to the next, yielding while
   * earlier claims are open. Unlike the textbook it gives up in the end, since the stamp lets
   * whoever finishes the earlier claim move the index over this one too.
   */
  @SuppressWarnings("ThreadPriorityCheck") // The earlier producer may be waiting for this core.
  private void takeTurn() {
    for (int yields = 0;
        yields < MAX_YIELDS_FOR_TURN && upkeep.commitIndex() <= claimed;
        yields++) {
      if (memory.compareAndSetLong(layout.commitIndexOffset, claimed, claimed + 1)) {
        break;
      }
      Thread.yield();
    }
    upkeep.advanceCommitIndex();
    if (upkeep.commitIndex() <= claimed && patrol.isDue()) {
      repair();
    }
  }

  @Override
  protected void repair() {
    // In the other modes a dead claim stops only consumers, and they repair it.
    if (inOrder) {
      upkeep.skipDeadClaims(upkeep.commitIndex());
    }
  }

  @Override
  protected long progress() {
    return claimed;
  }

  @Override
  public int slots() {
    return layout.slots;
  }

  @Override
  public int size() {
    int size = survey.size();
    lifecycle.requireOpen();
    return size;
  }
}
