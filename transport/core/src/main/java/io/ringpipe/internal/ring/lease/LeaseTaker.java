package io.ringpipe.internal.ring.lease;

import io.ringpipe.DamagedChannelException;
import io.ringpipe.internal.memory.Memory;
import io.ringpipe.internal.ring.storage.LeaseLayout;
import io.ringpipe.internal.ring.storage.RingLayout;
import io.ringpipe.internal.ring.storage.RingState;
import io.ringpipe.internal.ring.storage.Run;
import io.ringpipe.internal.ring.storage.RunTaker;
import io.ringpipe.internal.ring.storage.Slot;
import io.ringpipe.internal.ring.storage.SlotReader;
import io.ringpipe.internal.seat.Segment;
import io.ringpipe.internal.wait.ReadPacer;

/** Moves messages out of a ring and into one consumer's leases, each as a run of one slot. */
public final class LeaseTaker {
  /** What {@link #moveNext} returns when the ring has nothing to take. */
  public static final long NO_MESSAGE = RunTaker.NO_RUN;

  /** What it returns when it freed a slot whose message a dead consumer had leased already. */
  static final long FOUND_ORPHAN = -2;

  private final Segment segment;
  private final Memory memory;
  private final RingLayout layout;
  private final LeaseLayout leases;
  private final RingState state;
  private final LeaseTable table;
  private final SlotReader reader;

  public final RunTaker runs;

  public LeaseTaker(
      Segment segment,
      RingLayout layout,
      LeaseLayout leases,
      RingState state,
      LeaseTable table,
      ReadPacer pacer) {
    this.segment = segment;
    this.layout = layout;
    this.leases = leases;
    this.state = state;
    this.table = table;
    memory = segment.memory();
    reader = new SlotReader(segment, layout);
    runs = new RunTaker(segment, layout, state, pacer);
  }

  /**
   * Acts as {@link #moveNext} for a new message, and returns {@link #NO_MESSAGE} in all other
   * cases.
   */
  public long moveNew(int lease, long now) {
    long index = runs.head();
    if (!runs.tryTakeOne()) {
      return NO_MESSAGE;
    }
    copyOrHandBack(index, lease, now);
    runs.finishRun(index, layout.runOffset(index), index + 1);
    return index;
  }

  private void copyOrHandBack(long index, int lease, long now) {
    try {
      copy(index, lease, now);
    } catch (DamagedChannelException e) {
      handBack(index);
      throw e;
    }
  }

  /** Moves the next message into an empty lease that this end owns, and returns its index. */
  public long moveNext(int lease, long now) {
    for (long index = runs.take(1); index != RunTaker.NO_RUN; index = runs.take(1)) {
      long moved;
      try {
        moved = move(index, lease, now);
      } catch (DamagedChannelException e) {
        handBack(index);
        throw e;
      }
      runs.finishRun(index, layout.runOffset(index), index + 1);
      if (moved != NO_MESSAGE) {
        return moved;
      }
    }
    return NO_MESSAGE;
  }

  /** Copies a run's message unless it is skipped or leased already, and answers as moveNext. */
  private long move(long index, int lease, long now) {
    if (index == runs.lastAdopted() && wasLeased(index)) {
      return FOUND_ORPHAN;
    }
    long stamp = state.stamp(index);
    if (stamp != Slot.committed(index)) {
      reader.requireSkipped(index, stamp);
      return NO_MESSAGE;
    }
    copy(index, lease, now);
    return index;
  }

  /**
   * Gives up a damaged run, so that every later poll reports the damage too. If this end kept the
   * run, producers would block with no error.
   */
  private void handBack(long index) {
    // Release "run": pairs with the acquire in RingState.run, by whoever adopts it.
    memory.putLongRelease(layout.runOffset(index), Run.withOwner(state.run(index), Run.NOBODY));
    runs.noteHandedBack(index);
  }

  private boolean wasLeased(long index) {
    int length = Run.length(state.run(index));
    if (length != 1) {
      throw segment.damaged(
          "the run at index " + index + " has " + length + " slots, where 1 was expected");
    }
    return table.holds(index);
  }

  private void copy(long index, int lease, long now) {
    long details = memory.getLong(layout.slotOffset(index) + Slot.DETAILS_OFFSET);
    int length = Slot.length(details);
    int payload = reader.payloadOffset(index, details);
    memory.copyIn(leases.payloadOffset(lease), null, memory.address(payload, length), length);
    memory.putLong(leases.detailsOffset(lease), Slot.details(Slot.type(details), length, false));
    memory.putLong(leases.sinceOffset(lease), now);
    table.setMessage(lease, index);
  }
}
