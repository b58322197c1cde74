package io.ringpipe.internal.ring.storage;

import io.ringpipe.internal.end.FailureDetector;
import io.ringpipe.internal.memory.Memory;
import io.ringpipe.internal.seat.Segment;
import io.ringpipe.internal.wait.ReadPacer;

/**
 * Gets one consumer its runs: new ones at its head, each by one CAS, and those without an owner.
 */
public final class RunTaker {
  public static final long NO_RUN = RingRecovery.NO_RUN;

  /** The reuse index is moved once in 1,024 slots. */
  private static final int REUSE_STEP_BITS = 10;

  private final Segment segment;
  private final Memory memory;
  private final RingLayout layout;
  private final RingState state;
  private final RingRecovery recovery;
  private final RunSizer sizer;
  private final ConsumerCount consumers;
  private final ReadPacer pacer;
  private final long id;
  private final long runOfOne;
  private final boolean inOrder;
  private final boolean leased;
  private final int takeHintOffset;

  /** The start of a run that this end has not seen taken. */
  private long head;

  // Worked out as the head moves, which takes them off the path from a message to its handler.
  private int headSlotOffset;
  private int headRunOffset;

  // This end has finished all the runs between these two indexes.
  private long finishedFrom;
  private long finishedTo;

  private boolean mayHaveOrphans;
  private boolean caughtUp;
  private long handedBack = NO_RUN;
  private long lastAdopted = NO_RUN;

  public RunTaker(Segment segment, RingLayout layout, RingState state, ReadPacer pacer) {
    this.pacer = pacer;
    this.segment = segment;
    this.layout = layout;
    this.state = state;
    memory = segment.memory();
    id = segment.id();
    runOfOne = Run.withProgress(Run.open(id, 1), 1, 0);
    recovery = new RingRecovery(segment, layout, state);
    inOrder = layout.mode == RingMode.IN_ORDER;
    leased = layout.mode == RingMode.LEASED;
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

  public long head() {
    return head;
  }

  public int headSlotOffset() {
    return headSlotOffset;
  }

  public int headRunOffset() {
    return headRunOffset;
  }

  /** Tells whether there may be a run to take. It does not write the file. */
  public boolean isReady() {
    return (inOrder ? isCommitted(head) : headStamp() >= Slot.committed(head)) || mayHaveOrphans;
  }

  /** Tells whether an index is committed or skipped. Its slot may have been reused since. */
  private boolean isCommitted(long index) {
    return inOrder ? index < recovery.commitIndex() : Slot.indexOf(state.stamp(index)) >= index;
  }

  /** Frees a run that was delivered in one go, and now and then tells producers how far that is. */
  public void finishRun(long start, int runOffset, long end) {
    Run.finish(memory, runOffset, end);
    if (start != finishedTo) {
      finishedFrom = start;
    }
    finishedTo = end;
    if ((start ^ end) >>> REUSE_STEP_BITS != 0) {
      recovery.advanceReuseIndexOver(finishedFrom, end);
    }
  }

  /** Notes that the last run is over. */
  public void endRun(FailureDetector detector) {
    // Check for deaths even while busy, or a dead consumer's messages would wait until the ring is
    // empty.
    if (sizer.end() && detector.timer().isDueAt(segment.clock().nanoTime())) {
      repair();
    }
  }

  /** Lets {@link #take} look at the head again. */
  public void endPoll() {
    caughtUp = false;
  }

  /** Makes this end the owner of a run, and returns its start or {@link #NO_RUN}. */
  public long take(int wanted) {
    if (hasCaughtUp() || !isReady()) {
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
   * Takes a new run with no skipped slot. Unless it is for a lease, the same CAS starts its first
   * message. Returns the run's length, or 0 if there is none or the slow path is needed.
   */
  public int takeNew(int wanted) {
    long run = findNewRun();
    if (run == NO_RUN) {
      return 0;
    }
    int count = wanted == 1 ? 1 : countCommitted(head, limitRun(wanted));
    return tryTake(run, count, leased ? 0 : 1) ? count : 0;
  }

  /** Takes and starts the message at the head, after a wait, unless anything is unusual. */
  public boolean tryTakeOne() {
    long end = head + 1;
    long run = findNewRun();
    if (run == NO_RUN || !memory.compareAndSetLong(headRunOffset, run, runOfOne)) {
      return false;
    }
    passRun(end);
    sizer.begin(1, true);
    return true;
  }

  /** Returns the run word at the head if a message waits there untaken, or {@link #NO_RUN}. */
  private long findNewRun() {
    long start = head;
    // Acquire "run": as in RingState.run.
    long run = memory.getLongAcquire(headRunOffset);
    // Read after the run's word, the stamp proves that the word is not of a later lap.
    boolean isNew = headStamp() == Slot.committed(start) && !Run.isOpen(run) && run <= start;
    return isNew && !mayHaveOrphans && !inOrder ? run : NO_RUN;
  }

  private void passRun(long end) {
    moveHead(end);
    // Release "hint": pairs with the acquire in RingState.takeHint. It may go backwards.
    memory.putLongRelease(takeHintOffset, end);
  }

  /** Counts the committed slots in a row from one that is known to be, up to {@code most}. */
  private int countCommitted(long start, int most) {
    Memory memory = this.memory;
    int slots = layout.slotsOffset;
    int mask = layout.mask;
    int count = 1;
    long stamp = 0;
    for (; count < most; count++) {
      // Acquire "stamp": as in RingState.stamp.
      stamp = memory.getLongAcquire(slots + ((int) (start + count) & mask) * Slot.LENGTH);
      if (stamp != Slot.committed(start + count)) {
        break;
      }
    }
    caughtUp = count < most && stamp < Slot.committed(start + count);
    return count;
  }

  /** Counts the slots that no consumer has taken yet, up to {@code most}. */
  public int countWaiting(int most) {
    long taken = Math.max(head, state.takeHint());
    return (int) Math.max(0, Math.min(most, state.writeIndex() - taken));
  }

  /** Tells whether this poll's last run took all that was there, so that the poll can end. */
  public boolean hasCaughtUp() {
    // While streaming, a few more messages have always arrived by now. Taking them would keep
    // ReadPacer from ever pausing.
    return caughtUp && !mayHaveOrphans;
  }

  private boolean tryTake(long found, int length, int started) {
    long start = head;
    long end = start + length;
    if (!memory.compareAndSetLong(
        headRunOffset, found, Run.withProgress(Run.open(id, length), started, 0))) {
      caughtUp = false;
      return false;
    }
    passRun(end);
    // A leased run is one slot, so there is no length to choose.
    if (!leased) {
      sizer.begin(length, pacer.hasWaited());
    }
    return true;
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
    int most = limitRun(wanted);
    int count = 1;
    while (count < most && isCommitted(head + count)) {
      count++;
    }
    caughtUp = count < most;
    return count;
  }

  /** Returns how many slots the next run may have. */
  private int limitRun(int wanted) {
    int most = Math.min(Math.min(wanted, sizer.limit()), layout.slots);
    // No more than a fair share of the backlog, in case these jobs turn out to be slow.
    for (int sharers = consumers.get();
        sharers > 1 && most > 1 && !isCommitted(head + (long) most * sharers - 1); ) {
      most >>= 1;
    }
    return most;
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
  public long lastAdopted() {
    return lastAdopted;
  }

  /** Notes that this end gave a run up, so that it tries that one first. */
  public void noteHandedBack(long start) {
    handedBack = start;
    mayHaveOrphans = true;
  }

  /** Skips dead producers' claims at the head, and looks for dead consumers' runs. */
  public void repair() {
    recovery.skipDeadClaims(head);
    mayHaveOrphans |= recovery.findOrphan() != NO_RUN;
    consumers.forget();
  }
}
