package io.ringpipe.ring;

import io.ringpipe.internal.end.SendPath;
import io.ringpipe.internal.end.SendingEnd;
import io.ringpipe.internal.file.EventCounter;
import io.ringpipe.internal.memory.Memory;
import io.ringpipe.internal.ring.storage.AnnexPrefetch;
import io.ringpipe.internal.ring.storage.ConsumerCount;
import io.ringpipe.internal.ring.storage.RingLayout;
import io.ringpipe.internal.ring.storage.RingMode;
import io.ringpipe.internal.ring.storage.RingRecovery;
import io.ringpipe.internal.ring.storage.RingState;
import io.ringpipe.internal.ring.storage.Slot;
import io.ringpipe.internal.seat.Seats;
import io.ringpipe.internal.seat.Segment;
import io.ringpipe.internal.wait.Doorbell;
import io.ringpipe.internal.wait.SpinDelay;
import org.jspecify.annotations.Nullable;

/**
 * Notes in its seat the index that it is about to claim, CASes the write index, fills the slot and
 * commits it by its stamp. So a claimed slot that has no stamp, and that no live seat names, is a
 * dead producer's.
 */
final class ProducingEnd implements RingProducer, SeatedRingEnd, SendingEnd {
  private static final long NO_INDEX = -1;
  private static final int MAX_RUNS_PER_LOOK = 512;
  private static final int SLOTS_FETCHED_AHEAD = 4;
  private static final int MAX_YIELDS_FOR_TURN = 16;
  private static final int SHORTEST_BACKOFF_SPINS = 128;
  private static final int LONGEST_BACKOFF_SPINS = 2048;
  private static final long NANOS_BETWEEN_LOOKS_WHEN_FULL = 2000;

  private final Segment segment;
  private final Memory memory;
  private final SendPath sendPath;
  private final Doorbell dataDoorbell;
  private final ConsumerCount consumers;
  private final RingLayout layout;
  private final RingState state;
  private final RingRecovery recovery;
  private final SpinDelay delay;
  private final long writeIndexAddress;
  private final long noteAddress;
  private final long slotsAddress;
  private final long mask;
  private final int maxMessageSize;
  private final boolean singleProducer;
  private final boolean inOrder;

  /** Indexes before this one are known to have a free slot. */
  private long limit;

  /** The slots before this index may be prefetched. */
  private long fetchLimit;

  private long claimed = -1;
  private boolean claimedAnnex;

  ProducingEnd(Segment segment, RingLayout layout) {
    this.segment = segment;
    memory = segment.memory();
    sendPath = new SendPath(segment, this);
    dataDoorbell = Doorbell.forData(memory);
    consumers = new ConsumerCount(segment);
    delay = new SpinDelay(segment.clock());
    this.layout = layout;
    state = new RingState(segment, layout);
    recovery = new RingRecovery(segment, layout, state);
    writeIndexAddress = memory.address(layout.writeIndexOffset, Long.BYTES);
    noteAddress = memory.address(Seats.fastWordOffset(segment.seats().own()), Long.BYTES);
    slotsAddress = memory.address(layout.slotOffset(0), layout.slots * Slot.LENGTH);
    mask = layout.slots - 1L;
    singleProducer = layout.mode == RingMode.SINGLE_PRODUCER;
    maxMessageSize = segment.shape().maxMessageSize();
    inOrder = layout.mode == RingMode.IN_ORDER;
  }

  @Override
  public SendPath sendPath() {
    return sendPath;
  }

  @Override
  public boolean trySend(byte @Nullable [] array, long source, int length) {
    SendPath path = sendPath;
    Memory memory = this.memory;
    path.beginStores();
    try {
      // Nothing after a CAS can start before it ends, so all that is needed is worked out first.
      long writeIndex = writeIndexAddress;
      // Acquire "claimed": as in RingState.writeIndex, with fewer objects to go through.
      long index = memory.getLongAcquireAt(writeIndex);
      if (length > maxMessageSize || index >= limit) {
        return path.trySendBySteps(array, source, length);
      }
      long slot = slotAddress(index);
      boolean inAnnex = length > Slot.INLINE_LENGTH;
      long payload =
          inAnnex ? memory.address(layout.annexOffset(index), length) : slot + Slot.PAYLOAD_OFFSET;
      long details = Slot.details(path.type(), length, inAnnex);
      if (!tryClaimIndex(memory, writeIndex, index)) {
        backOff(SHORTEST_BACKOFF_SPINS);
        return path.trySendBySteps(array, source, length);
      }
      AnnexPrefetch.touchForWriting(memory, payload, length);
      memory.copyInAt(payload, array, source, length);
      memory.putLongAt(slot + Slot.DETAILS_OFFSET, details);
      claimed = index;
      commit(memory, index, slot, Slot.committed(index));
      path.requireStoresLanded();
      return true;
    } finally {
      path.endStores();
    }
  }

  private long slotAddress(long index) {
    return slotsAddress + (index & mask) * Slot.LENGTH;
  }

  @Override
  public int reserve(int length) {
    long index = claimIndex();
    if (index == NO_INDEX) {
      return FULL;
    }
    claimed = index;
    claimedAnnex = length > Slot.INLINE_LENGTH;
    if (!claimedAnnex) {
      return layout.slotOffset(index) + Slot.PAYLOAD_OFFSET;
    }
    int annex = layout.annexOffset(index);
    AnnexPrefetch.touchForWriting(memory, memory.address(annex, length), length);
    return annex;
  }

  /** Claims the next slot and returns its index, or {@link #NO_INDEX} if the ring is full. */
  private long claimIndex() {
    // Acquire "claimed": as in RingState.writeIndex, with fewer objects to go through.
    long index = memory.getLongAcquireAt(writeIndexAddress);
    if (!hasRoom(index)) {
      return NO_INDEX;
    }
    return tryClaimIndex(memory, writeIndexAddress, index) ? index : contend();
  }

  private boolean hasRoom(long index) {
    return index < limit || findRoom(index);
  }

  private boolean findRoom(long index) {
    delay.finish();
    // A sole consumer moves the reuse index itself, which spares this end the walk over its runs.
    setLimit(state.reuseIndex());
    if (index < limit) {
      return true;
    }
    long previous;
    // Other producers may have gone far beyond what this one knew, so go on while the limit moves.
    do {
      previous = limit;
      setLimit(recovery.advanceReuseIndex(MAX_RUNS_PER_LOOK));
    } while (index >= limit && limit > previous);
    if (index >= limit) {
      // The word just read is one that a consumer stores at every message, and reads slow it.
      delay.start(NANOS_BETWEEN_LOOKS_WHEN_FULL);
    }
    return index < limit;
  }

  private void setLimit(long reuseIndex) {
    limit = reuseIndex + layout.slots;
    // Except in the smallest rings, the slots come in whole groups, so a prefetch does not wrap.
    fetchLimit = mask >= SLOTS_FETCHED_AHEAD && limit < Slot.INDEXES_WITH_ZERO_BYTE ? limit : 0;
  }

  private boolean tryClaimIndex(Memory memory, long writeIndex, long index) {
    note(memory, index + 1);
    if (singleProducer) {
      // Release "claimed": pairs with the acquire in RingState.writeIndex.
      memory.putLongReleaseAt(writeIndex, index + 1);
      return true;
    }
    return memory.compareAndSetLongAt(writeIndex, index, index + 1);
  }

  /** Backs off for longer after each lost CAS, so that the winner can keep the cache line. */
  private long contend() {
    for (int spins = SHORTEST_BACKOFF_SPINS; ; spins = Math.min(2 * spins, LONGEST_BACKOFF_SPINS)) {
      backOff(spins);
      long index = state.writeIndex();
      if (index < 0) {
        throw segment.damaged("its write index is " + index + ", where at least 0 was expected");
      }
      if (!hasRoom(index)) {
        return NO_INDEX;
      }
      if (tryClaimIndex(memory, writeIndexAddress, index)) {
        return index;
      }
    }
  }

  private void note(Memory memory, long value) {
    // Release "note": pairs with the acquire in RingState.claimant, which then sees the last
    // stamp.
    memory.putLongReleaseAt(noteAddress, value);
  }

  private void backOff(int spins) {
    // Clear the note. If the winner died, a stale note here would make its claim look alive.
    note(memory, 0);
    for (int spin = 0; spin < spins; spin++) {
      Thread.onSpinWait();
    }
  }

  @Override
  public void publish(int type, int length) {
    long slot = slotAddress(claimed);
    memory.putLongAt(slot + Slot.DETAILS_OFFSET, Slot.details(type, length, claimedAnnex));
    commit(memory, claimed, slot, Slot.committed(claimed));
  }

  @Override
  public void abandon() {
    commit(memory, claimed, slotAddress(claimed), Slot.skipped(claimed));
    EventCounter.ABORTED_CLAIMS.add(memory, 1);
  }

  private void commit(Memory memory, long index, long slot, long stamp) {
    // Release "stamp": pairs with the acquire in RingState.stamp.
    memory.putLongReleaseAt(slot, stamp);
    if (inOrder) {
      takeTurn();
    }
    if (Doorbell.isRaisedForData(memory)) {
      wakeConsumer();
    }
    if (((index + 1) & (SLOTS_FETCHED_AHEAD - 1)) == 0) {
      fetchAhead(memory, index + 1);
    }
  }

  /**
   * Prefetches the next slots' cache lines for writing, in parallel. Otherwise each claim's CAS
   * would wait for the line of the message before it, one transfer after another.
   */
  private void fetchAhead(Memory memory, long first) {
    if (first + SLOTS_FETCHED_AHEAD <= fetchLimit) {
      memory.fetchFourLinesForWritingAt(slotAddress(first) + Slot.ZERO_BYTE_OFFSET);
    }
  }

  private void wakeConsumer() {
    // A commit also releases the messages that other producers have committed after it.
    if (inOrder || consumers.get() <= 1 || Slot.indexOf(state.stamp(claimed + 1)) > claimed) {
      dataDoorbell.ring();
    } else {
      dataDoorbell.ringOne();
    }
  }

  /**
   * The textbook commit: CAS the commit index from the claimed index to the next, yielding while
   * earlier claims are open. Unlike the textbook it gives up in the end, since the stamp lets
   * whoever finishes the earlier claim move the index over this one too.
   */
  @SuppressWarnings("ThreadPriorityCheck") // The earlier producer may be waiting for this core.
  private void takeTurn() {
    for (int yields = 0;
        yields < MAX_YIELDS_FOR_TURN && recovery.commitIndex() <= claimed;
        yields++) {
      if (memory.compareAndSetLong(layout.commitIndexOffset, claimed, claimed + 1)) {
        break;
      }
      Thread.yield();
    }
    recovery.advanceCommitIndex();
    if (recovery.commitIndex() <= claimed && sendPath.detector().timer().isDue()) {
      repair();
    }
  }

  @Override
  public void repair() {
    // In the other modes a dead claim stops only consumers, and they repair it.
    if (inOrder) {
      recovery.skipDeadClaims(recovery.commitIndex());
    }
  }

  @Override
  public void requireRoomCanCome() {
    state.requireNotHeldUpByThisThread();
  }

  @Override
  public long progress() {
    return claimed;
  }

  @Override
  public RingState state() {
    return state;
  }
}
