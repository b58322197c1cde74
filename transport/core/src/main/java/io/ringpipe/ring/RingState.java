package io.ringpipe.ring;

import io.ringpipe.internal.memory.Memory;
import io.ringpipe.internal.seat.Role;
import io.ringpipe.internal.seat.Seats;
import io.ringpipe.internal.seat.Segment;

/** Reads a ring's state as a whole. It stores nothing, so that a view can use it too. */
final class RingState {
  private final Segment segment;
  private final Memory memory;
  private final RingLayout layout;

  RingState(Segment segment, RingLayout layout) {
    this.segment = segment;
    this.layout = layout;
    memory = segment.memory();
  }

  /**
   * Acquire "claimed": pairs with the CAS, or the single producer's release, that claims a slot.
   */
  long writeIndex() {
    return memory.getLongAcquire(layout.writeIndexOffset);
  }

  /** Acquire "reusable": pairs with the CAS in RingRecovery.advanceReuseIndex. */
  long reuseIndex() {
    return memory.getLongAcquire(layout.reuseIndexOffset);
  }

  /** Acquire "stamp": pairs with the release that commits a slot, or the CAS that skips it. */
  long stamp(long index) {
    return memory.getLongAcquire(layout.slotOffset(index));
  }

  /** Acquire "run": pairs with each CAS and release of a run's word by its owner. */
  long run(long index) {
    return memory.getLongAcquire(layout.runOffset(index));
  }

  /** Returns where consumers have got to, or an earlier start of a run. */
  long takeHint() {
    // Acquire "hint": pairs with the release in RunTaker.tryTake.
    return Math.max(reuseIndex(), memory.getLongAcquire(layout.takeHintOffset));
  }

  /** Tells whether a word, read at an index, is of a run that starts there in this lap. */
  static boolean isTaken(long run, long index) {
    long length = Run.end(run, index) - index;
    return length > 0 && length <= Run.MAX_LENGTH;
  }

  /** Returns the seat of a live producer that names an index as its claim, or Seats.NONE. */
  int claimant(long index) {
    Seats seats = segment.seats();
    for (int seat = 0, used = seats.used(); seat < used; seat++) {
      // Acquire "note": pairs with the releases in ProducingEnd.note.
      if (seats.isHeldBy(seat, Role.PRODUCER)
          && memory.getLongAcquire(Seats.fastWordOffset(seat)) == index + 1
          && seats.isAttached(seat)) {
        return seat;
      }
    }
    return Seats.NONE;
  }

  /** Returns the start of the oldest run that is not finished, or that nobody has taken yet. */
  private long oldestUnfinished() {
    long first = reuseIndex();
    long index = first;
    for (long run = run(index);
        index - first < layout.slots && !Run.isOpen(run) && isTaken(run, index);
        run = run(index)) {
      index = run;
    }
    // If the ring lapped the walk, it stopped short.
    return Math.max(index, reuseIndex());
  }

  /** Counts the slots that producers can claim before they reach an unfinished one. */
  int remainingCapacity() {
    long claimed = writeIndex();
    return (int) Math.max(0, Math.min(layout.slots, oldestUnfinished() + layout.slots - claimed));
  }

  /** Throws if the producers are stopped by a run whose handler is running on this thread. */
  void requireNotHeldUpByThisThread() {
    // Read first, so that a run of this thread's, which cannot change, was there all along.
    long claimed = writeIndex();
    long oldest = oldestUnfinished();
    long run = run(oldest);
    if (claimed - oldest >= layout.slots
        && Run.isOpen(run)
        && Slot.indexOf(stamp(oldest)) == oldest
        && segment.isThreadInsideEnd(id -> id == Run.owner(run))) {
      throw new IllegalStateException(
          "This send to "
              + segment.path()
              + " would wait for ever: it needs the slot of message "
              + oldest
              + ", which is held by the consumer whose handler is sending. Create the ring with"
              + " Ring.Mode.LEASED, or send after the handler has returned.");
    }
  }

  int slots() {
    return layout.slots;
  }

  int size() {
    long first = reuseIndex();
    long index = first;
    long unfinished = 0;
    for (long run = run(index);
        index - first < layout.slots && isTaken(run, index);
        index = Run.end(run, index), run = run(index)) {
      unfinished += Run.isOpen(run) ? Run.length(run) - Run.consumed(run) : 0;
    }
    return (int)
        Math.max(0, Math.min(layout.slots, unfinished + writeIndex() - index + countLeases()));
  }

  private int countLeases() {
    LeaseLayout leases = layout.leases;
    int count = 0;
    for (int lease = 0; leases != null && lease < leases.count; lease++) {
      count += leasedMessage(leases, lease) == LeaseTable.EMPTY ? 0 : 1;
    }
    return count;
  }

  /** Returns the index of the message in a lease, or {@link LeaseTable#EMPTY}. */
  long messageIn(LeaseLayout leases, int lease) {
    // Acquire "leased": pairs with the release in LeaseTable.setMessage.
    return memory.getLongAcquire(leases.messageOffset(lease)) - 1;
  }

  /** Tells whether a lease's message has left the ring, which it does when its run is finished. */
  boolean hasLeftRing(long index) {
    // In this order: if the stamp is still this message's, the word is not of a later lap.
    return !Run.isOpen(run(index)) || Slot.indexOf(stamp(index)) != index;
  }

  /** Acts as {@link #messageIn}, but leaves out a message that still counts as its run's. */
  long leasedMessage(LeaseLayout leases, int lease) {
    long index = messageIn(leases, lease);
    return index != LeaseTable.EMPTY && hasLeftRing(index) ? index : LeaseTable.EMPTY;
  }
}
