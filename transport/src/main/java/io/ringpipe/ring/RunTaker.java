package io.ringpipe.ring;

import io.ringpipe.internal.end.FailureDetector;
import io.ringpipe.internal.memory.Memory;
import io.ringpipe.internal.seat.Segment;
import io.ringpipe.internal.wait.ReadPacer;

/**
 * Gets one consumer its runs: new ones at its head, each by one CAS, and those without an owner.
 */
final class RunTaker {
  static final long NO_RUN = RingRecovery.NO_RUN;

  /** A longer message is quicker to read first and evict afterwards. */
  static final int LONGEST_EVICTED_EARLY = 512;

  private final Segment segment;
  private final Memory memory;
  private final RingLayout layout;
  private final RingState state;
  private final RingRecovery recovery;
  private final RunSizer sizer;
  private final ConsumerCount consumers;
  private final ReadPacer pacer;
  private final long id;
  private final boolean inOrder;
  private final boolean leased;
  private final int takeHintOffset;

  /** The start of a run that this end has not seen taken. */
  private long head;

  // Worked out as the head moves, which takes them off the path from a message to its handler.
  private int headSlotOffset;
  private int headRunOffset;

  private boolean mayHaveOrphans;
  private boolean caughtUp;
  private long handedBack = NO_RUN;
  private long lastAdopted = NO_RUN;

  RunTaker(Segment segment, RingLayout layout, RingState state, ReadPacer pacer) {
    this.pacer = pacer;
    this.segment = segment;
    this.layout = layout;
    this.state = state;
    memory = segment.memory();
    id = segment.id();
    recovery = new RingRecovery(segment, layout, state);
    inOrder = layout.mode == Ring.Mode.IN_ORDER;
    leased = layout.mode == Ring.Mode.LEASED;
    takeHintOffset = layout.takeHintOffset;
    sizer = new RunSizer(segment.clock());
    consumers = new ConsumerCount(segment);
    moveHead(state.takeHint());
    // Before any new run, so that a restarted consumer resumes in order.
    mayHaveOrphans = recovery.findOrphan() != NO_RUN;
  }

  private void moveHead(long index) {
    head = index;
    headSlotOffset = layout.slotOffset(index);
    headRunOffset = layout.runOffset(index);
  }

  /** Acquire "stamp": as in RingState.stamp, with fewer objects to go through. */
  private long headStamp() {
    return memory.getLongAcquire(headSlotOffset);
  }

  long head() {
    return head;
  }

  /** Tells whether there may be a run to take. It does not write the file. */
  boolean isReady() {
    return (inOrder ? isCommitted(head) : headStamp() >= Slot.committed(head)) || mayHaveOrphans;
  }

  /** Tells whether consumers may take an index, or may have long since. */
  private boolean isCommitted(long index) {
    return inOrder ? index < recovery.commitIndex() : Slot.indexOf(state.stamp(index)) >= index;
  }

  /** Notes that the last run is over. */
  void endRun(FailureDetector detector) {
    // A busy consumer is never stuck, yet a dead one's messages must not wait for the backlog.
    if (sizer.end() && detector.timer().isDueAt(segment.clock().nanoTime())) {
      repair();
    }
  }

  /** Lets {@link #take} look at the head again. */
  void endPoll() {
    caughtUp = false;
  }

  /** Makes this end the owner of a run, and returns its start or {@link #NO_RUN}. */
  long take(int wanted) {
    if (!hasMore()) {
      return NO_RUN;
    }
    long adopted = mayHaveOrphans ? adopt() : NO_RUN;
    return adopted != NO_RUN ? adopted : takeAtHead(wanted);
  }

  private long takeAtHead(int wanted) {
    while (isCommitted(head)) {
      long start = head;
      long run = state.run(start);
      // Read after the run's word, the stamp proves that the word is not of a later lap.
      if (Slot.indexOf(state.stamp(start)) != start) {
        catchUp(start);
      } else if (RingState.isTaken(run, start)) {
        catchUp(Run.end(run, start));
      } else if (Run.isOpen(run) || run > start) {
        throw segment.damaged(
            "the run at index " + start + " has the impossible word 0x" + Long.toHexString(run));
      } else {
        int count = countToTake(wanted);
        if (tryTake(run, count, 0)) {
          return start;
        }
      }
    }
    return NO_RUN;
  }

  /**
   * Takes a new run and records its first message as started, with one CAS. Returns the run's
   * length, or 0 if there is none or anything is unusual.
   */
  int takeAndStart(int wanted) {
    long start = head;
    // Acquire "run": as in RingState.run.
    long run = memory.getLongAcquire(headRunOffset);
    // Read after the run's word, the stamp proves that the word is not of a later lap.
    if (headStamp() != Slot.committed(start)
        || Run.isOpen(run)
        || run > start
        || mayHaveOrphans
        || inOrder) {
      return 0;
    }
    int count = wanted == 1 ? 1 : countToTake(wanted);
    return tryTake(run, count, 1) ? count : 0;
  }

  /** Tells whether the poll should look for another run. */
  boolean hasMore() {
    // In a stream a few more have always come by now. Chasing them would prevent the pacer's delay.
    return !(caughtUp && pacer.isStreaming()) && isReady();
  }

  private boolean tryTake(long found, int length, int started) {
    long start = head;
    long end = start + length;
    if (!memory.compareAndSetLong(
        headRunOffset, found, Run.withProgress(Run.open(id, length), started, 0))) {
      caughtUp = false;
      return false;
    }
    moveHead(end);
    // Release "hint": pairs with the acquire in RingState.takeHint. It may go backwards.
    memory.putLongRelease(takeHintOffset, end);
    // A leased run is one slot: there is no length to choose, and the next CAS would wait for the
    // eviction of each line in turn.
    if (!leased && !pacer.expectsLoneMessage()) {
      sizer.begin(length);
      if (pacer.isStreaming()) {
        evictFromProducers(start, end);
      }
    }
    return true;
  }

  /** Done before the run is read, this also fetches its cache lines side by side. */
  private void evictFromProducers(long start, long end) {
    int maxLength = layout.shape().maxMessageSize();
    for (long index = start; index < end; index++) {
      int details = layout.slotOffset(index) + Slot.DETAILS_OFFSET;
      long word = memory.getLong(details);
      memory.evictFromOthers(details, word);
      int length = Math.min(Slot.length(word), maxLength);
      if (length > Slot.INLINE_LENGTH && length <= LONGEST_EVICTED_EARLY) {
        memory.evictRangeFromOthers(layout.annexOffset(index), length);
      }
    }
  }

  private void catchUp(long atLeast) {
    long ahead = Math.max(atLeast, state.takeHint());
    if (ahead <= head) {
      throw segment.damaged(
          "the slot of message "
              + head
              + " was reused, though the reuse index is "
              + state.reuseIndex());
    }
    moveHead(ahead);
  }

  private int countToTake(int wanted) {
    int most = Math.min(Math.min(wanted, sizer.limit()), layout.slots);
    if (most == 1 || !isCommitted(head + 1)) {
      caughtUp = most > 1;
      return 1;
    }
    // No more than a fair share of the backlog, in case these jobs turn out to be slow.
    for (int sharers = consumers.get();
        sharers > 1 && most > 1 && !isCommitted(head + (long) most * sharers - 1); ) {
      most >>= 1;
    }
    int count = 1;
    while (count < most && isCommitted(head + count)) {
      count++;
    }
    caughtUp = count < most;
    return count;
  }

  private long adopt() {
    long index = handedBack;
    handedBack = NO_RUN;
    while (index == NO_RUN || !recovery.tryAdopt(index)) {
      index = recovery.findOrphan();
      if (index == NO_RUN) {
        mayHaveOrphans = false;
        return NO_RUN;
      }
    }
    // The index may be laps old by now, but the slots of an open run stay as they are.
    long start = Slot.indexOf(state.stamp(index));
    long run = state.run(index);
    if (start < 0
        || layout.runOffset(start) != layout.runOffset(index)
        || Run.consumed(run) >= Run.length(run)
        || Run.length(run) > layout.slots) {
      throw segment.damaged(
          "the run at index "
              + index
              + " starts with message "
              + start
              + " and has "
              + Run.consumed(run)
              + " of "
              + Run.length(run)
              + " slots consumed");
    }
    lastAdopted = start;
    return start;
  }

  /** Returns the start of the last run that this end took over, or {@link #NO_RUN}. */
  long lastAdopted() {
    return lastAdopted;
  }

  /** Notes that this end gave a run up, so that it tries that one first. */
  void noteHandedBack(long start) {
    handedBack = start;
    mayHaveOrphans = true;
  }

  /** Skips dead producers' claims at the head, and looks for dead consumers' runs. */
  void repair() {
    recovery.skipDeadClaims(head);
    mayHaveOrphans |= recovery.findOrphan() != NO_RUN;
    consumers.forget();
  }
}
