package io.ringpipe.ring;

import io.ringpipe.internal.file.EventCounter;
import io.ringpipe.internal.memory.Memory;
import io.ringpipe.internal.seat.Seats;
import io.ringpipe.internal.seat.Segment;
import io.ringpipe.internal.wait.Doorbell;

/**
 * The work that any end of a ring does for all: moving shared indexes on, and repairing after the
 * dead. Every step is a CAS from a value that never recurs, so whoever does it may die or pause at
 * any point, and several may do it at once.
 */
final class RingRecovery {
  static final long NO_RUN = -1;

  private final Segment segment;
  private final Memory memory;
  private final RingLayout layout;
  private final RingState state;
  private final Doorbell dataDoorbell;

  RingRecovery(Segment segment, RingLayout layout, RingState state) {
    this.segment = segment;
    this.layout = layout;
    this.state = state;
    memory = segment.memory();
    dataDoorbell = Doorbell.forData(memory);
  }

  /** Moves the reuse index over at most so many finished runs, and returns it. */
  long advanceReuseIndex(int maxRuns) {
    long first = state.reuseIndex();
    long index = first;
    for (int runs = 0; runs < maxRuns; runs++) {
      long run = state.run(index);
      if (Run.isOpen(run) || !RingState.isTaken(run, index)) {
        break;
      }
      index = run;
    }
    // If the words read were of a later lap, the reuse index has moved and this fails.
    return index == first || memory.compareAndSetLong(layout.reuseIndexOffset, first, index)
        ? index
        : state.reuseIndex();
  }

  /** Moves the reuse index to the end of a row of finished runs, if it lies within that row. */
  void advanceReuseIndexOver(long start, long end) {
    long reuse = state.reuseIndex();
    if (reuse >= start && reuse < end) {
      memory.compareAndSetLong(layout.reuseIndexOffset, reuse, end);
    }
  }

  /** Acquire "commit index": pairs with each CAS of it. */
  long commitIndex() {
    return memory.getLongAcquire(layout.commitIndexOffset);
  }

  /** Moves the commit index over the slots that are stamped, whoever stamped them. */
  void advanceCommitIndex() {
    // The fence pairs with that of a producer which stamps a slot and gives up waiting for its
    // turn.
    memory.fullFence();
    long index = commitIndex();
    for (int steps = 0;
        steps < layout.slots && Slot.indexOf(state.stamp(index)) == index;
        steps++) {
      memory.compareAndSetLong(layout.commitIndexOffset, index, index + 1);
      index = commitIndex();
    }
  }

  /** Skips the claims of dead producers, if one of them is what stops consumers at this index. */
  void skipDeadClaims(long stuckAt) {
    if (layout.mode == Ring.Mode.IN_ORDER) {
      advanceCommitIndex();
    }
    if (Slot.indexOf(state.stamp(stuckAt)) >= stuckAt) {
      return;
    }
    long claimed = Math.min(state.writeIndex(), stuckAt + layout.slots);
    boolean skipped = false;
    for (long index = stuckAt; index < claimed; index++) {
      long stamp = state.stamp(index);
      if (Slot.indexOf(stamp) < index) {
        if (state.claimant(index) != Seats.NONE) {
          break;
        }
        // The owner may have committed and moved on since the stamp was read. Then this fails.
        if (memory.compareAndSetLong(layout.slotOffset(index), stamp, Slot.skipped(index))) {
          EventCounter.SKIPPED_CLAIMS.add(memory, 1);
          skipped = true;
        }
      }
    }
    if (skipped) {
      if (layout.mode == Ring.Mode.IN_ORDER) {
        advanceCommitIndex();
      }
      dataDoorbell.ring();
    }
  }

  /** Returns the start of the oldest open run that has no live owner, or {@link #NO_RUN}. */
  long findOrphan() {
    long first = advanceReuseIndex(layout.slots);
    long liveOwner = segment.id();
    for (long index = first, run = state.run(index);
        index - first < layout.slots && RingState.isTaken(run, index);
        index = Run.end(run, index), run = state.run(index)) {
      if (Run.isOpen(run) && Run.owner(run) != liveOwner) {
        if (!segment.isAlive(Run.owner(run))) {
          return index;
        }
        liveOwner = Run.owner(run);
      }
    }
    return NO_RUN;
  }

  /** Makes this end the owner of the run at an index, if it is open and has no live owner. */
  boolean tryAdopt(long index) {
    long run = state.run(index);
    long owner = Run.owner(run);
    // If the owner stored again before it died, the CAS fails and the next search finds the run.
    if (!Run.isOpen(run)
        || segment.isAlive(owner)
        || !memory.compareAndSetLong(
            layout.runOffset(index), run, Run.withOwner(run, segment.id()))) {
      return false;
    }
    if (owner != Run.NOBODY) {
      EventCounter.ADOPTED_RUNS.add(memory, 1);
      segment.seats().noteGone(owner);
    }
    return true;
  }
}
