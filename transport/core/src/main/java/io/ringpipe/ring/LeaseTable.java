package io.ringpipe.ring;

import io.ringpipe.internal.file.EventCounter;
import io.ringpipe.internal.memory.Memory;
import io.ringpipe.internal.seat.Segment;

/**
 * How leases change hands. Only its owner stores to a lease, and ownership is won by a CAS from
 * nobody or from a dead end.
 *
 * <p>A message passes from its run to its lease at the store that finishes the run. Until then the
 * lease cannot be adopted, and whoever adopts the run finishes it instead of copying it again. So a
 * death between the two leaves one message.
 */
final class LeaseTable {
  static final int NONE = -1;
  static final long EMPTY = -1;
  static final long NOBODY = 0;

  private final Segment segment;
  private final Memory memory;
  private final LeaseLayout layout;
  private final RingState state;

  LeaseTable(Segment segment, LeaseLayout layout, RingState state) {
    this.segment = segment;
    this.layout = layout;
    this.state = state;
    memory = segment.memory();
  }

  /** Acquire "owner": pairs with the release in {@link #giveUp}. */
  long owner(int lease) {
    return memory.getLongAcquire(layout.ownerOffset(lease));
  }

  /** Returns the index of the message in a lease, or {@link #EMPTY}. */
  long message(int lease) {
    return state.messageIn(layout, lease);
  }

  void setMessage(int lease, long index) {
    // Release "leased": pairs with the acquire in RingState.messageIn, which then sees the copy.
    memory.putLongRelease(layout.messageOffset(lease), index + 1);
  }

  /** Tells whether any lease has a copy of a message. */
  boolean holds(long index) {
    for (int lease = 0; lease < layout.count; lease++) {
      if (message(lease) == index) {
        return true;
      }
    }
    return false;
  }

  /** Makes this end the owner of an empty lease, or returns {@link #NONE}. */
  int claimEmpty(boolean spareOnly) {
    int lease = spareOnly ? NONE : claimEmpty(0, layout.firstSpare);
    return lease != NONE ? lease : claimEmpty(layout.firstSpare, layout.count);
  }

  private int claimEmpty(int first, int end) {
    // Those without an owner first, since they cost no system call.
    for (int lease = first; lease < end; lease++) {
      if (owner(lease) == NOBODY && tryClaimEmpty(lease, NOBODY)) {
        return lease;
      }
    }
    for (int lease = first; lease < end; lease++) {
      long owner = owner(lease);
      if (message(lease) == EMPTY && !segment.isAlive(owner) && tryClaimEmpty(lease, owner)) {
        return lease;
      }
    }
    return NONE;
  }

  private boolean tryClaimEmpty(int lease, long owner) {
    if (message(lease) != EMPTY || !tryOwn(lease, owner)) {
      return false;
    }
    // Between the look and the CAS, another end may have filled it and handed it back.
    if (message(lease) != EMPTY) {
      giveUp(lease);
      return false;
    }
    return true;
  }

  private boolean tryOwn(int lease, long owner) {
    return memory.compareAndSetLong(layout.ownerOffset(lease), owner, segment.id());
  }

  /** Leaves a lease without an owner. If it has a message, any consumer may adopt it. */
  void giveUp(int lease) {
    // Release "owner": pairs with the acquire in owner, and with the next owner's CAS.
    memory.putLongRelease(layout.ownerOffset(lease), NOBODY);
  }

  /** Returns the lease with the oldest message that has no live owner, or {@link #NONE}. */
  int findOrphan() {
    int orphan = NONE;
    long oldest = Long.MAX_VALUE;
    long liveOwner = segment.id();
    for (int lease = 0; lease < layout.count; lease++) {
      long index = message(lease);
      if (index == EMPTY || index >= oldest) {
        continue;
      }
      long owner = owner(lease);
      if (owner == liveOwner || segment.isAlive(owner)) {
        liveOwner = owner;
      } else if (state.hasLeftRing(index)) {
        orphan = lease;
        oldest = index;
      }
    }
    return orphan;
  }

  /** Makes this end the owner of the lease that {@link #findOrphan} finds, and returns it. */
  int adopt() {
    for (int lease = findOrphan(); lease != NONE; lease = findOrphan()) {
      if (tryAdopt(lease)) {
        return lease;
      }
    }
    return NONE;
  }

  private boolean tryAdopt(int lease) {
    long owner = owner(lease);
    if (segment.isAlive(owner) || !tryOwn(lease, owner)) {
      return false;
    }
    // Only now is the lease certain to stay as it is.
    long index = message(lease);
    if (index == EMPTY || !state.hasLeftRing(index)) {
      giveUp(lease);
      return false;
    }
    if (owner != NOBODY) {
      EventCounter.ADOPTED_RUNS.add(memory, 1);
      segment.seats().noteGone(owner);
    }
    return true;
  }
}
