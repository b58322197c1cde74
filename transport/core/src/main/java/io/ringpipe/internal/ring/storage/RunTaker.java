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
  public static final int NO_QUICK_RUNS = -1;

  private static final int SLOTS_PER_REUSE_STEP = 1024;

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
  private final int slotsOffset;
  private final int mask;

  /** The start of a run that this end has not seen taken. */
  private long head;

  // This end has finished all the runs between these two indexes.
  private long finishedFrom;
  private long finishedTo;

  /** Where this end last tried to move the reuse index to. */
  private long lastReuseStep;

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
    mask = layout.mask;
    slotsOffset = layout.slotsOffset;
    recovery = new RingRecovery(segment, layout, state);
    inOrder = layout.mode == RingMode.IN_ORDER;
    leased = layout.mode == RingMode.LEASED;
    takeHintOffset = layout.takeHintOffset;
    sizer = new RunSizer(segment.clock());
    consumers = new ConsumerCount(segment);
    head = state.takeHint();
    // Before any new run, so that a restarted consumer resumes in order.
    mayHaveOrphans = recovery.findOrphan() != NO_RUN;
  }

  public long head() {
    return head;
  }

  /** Acquire "stamp": as in RingState.stamp, with fewer objects to go through. */
  private long stamp(long index) {
    return memory.getLongAcquire(slotsOffset + ((int) index & mask) * Slot.LENGTH);
  }

  /** Tells whether there may be a run to take. It does not write the file. */
  public boolean isReady() {
    return (inOrder ? isCommitted(head) : stamp(head) >= Slot.committed(head)) || mayHaveOrphans;
  }

  /** Tells whether an index is committed or skipped. Its slot may have been reused since. */
  private boolean isCommitted(long index) {
    return inOrder ? index < recovery.commitIndex() : Slot.indexOf(state.stamp(index)) >= index;
  }

  /** Frees a run that was delivered in one go. */
  public void finishRun(long start, int runOffset, long end) {
    Run.finish(memory, runOffset, end);
    noteFinished(start, end);
  }

  /** Notes that the caller has itself freed a run. */
  public void noteFinished(long start, long end) {
    if (start != finishedTo) {
      finishedFrom = start;
    }
    finishedTo = end;
    if (end - lastReuseStep >= SLOTS_PER_REUSE_STEP) {
      moveReuseIndex();
    }
  }

  /** Returns the end of the last run that was delivered in one go, or 0. */
  public long finishedTo() {
    return finishedTo;
  }

  /** Moves the reuse index early, so that no message need wait for that. */
  public void useIdleTime() {
    if (finishedTo - lastReuseStep >= SLOTS_PER_REUSE_STEP / 2) {
      moveReuseIndex();
    }
  }

  /** Tells producers how far the runs are finished, which spares them the walk. */
  private void moveReuseIndex() {
    lastReuseStep = finishedTo;
    recovery.advanceReuseIndexOver(finishedFrom, finishedTo);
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
        if (tryTake(layout.runOffset(start), run, count)) {
          // A leased run is one slot, so there is no length to choose.
          if (!leased) {
            sizer.begin(count, pacer.hasWaited());
          }
          return start;
        }
      }
    }
    return NO_RUN;
  }

  /** Takes the message at the head as a run, without starting it, unless anything is unusual. */
  public boolean tryTakeOne() {
    long start = head;
    int runOffset = layout.runOffset(start);
    // Acquire "run": as in RingState.run.
    long run = memory.getLongAcquire(runOffset);
    // Read after the run's word, the stamp proves that the word is not of a later lap.
    return stamp(start) == Slot.committed(start)
        && Run.isFree(run, start)
        && !needsSlowPath()
        && tryTake(runOffset, run, 1);
  }

  /** Notes that the caller has itself taken the run from the head up to an index. */
  public void passRun(long end) {
    head = end;
  }

  /** Notes the length of a run that was just taken, and the most that it was allowed. */
  public void beginSizedRun(int length, int most) {
    caughtUp = length < most && stamp(head) <= Slot.committed(head);
    sizer.begin(length, pacer.hasWaited());
  }

  /**
   * Returns how many messages may now be taken in quick runs, which are neither timed nor shared
   * out. It is {@link #NO_QUICK_RUNS} if even a lone message needs {@link #take}.
   */
  public int allowQuickRuns() {
    if (needsSlowPath()) {
      return NO_QUICK_RUNS;
    }
    return consumers.get() > 1 ? 0 : sizer.allowUntimed();
  }

  /** Tells whether a stamp at the head is not enough to choose the next run. */
  public boolean needsSlowPath() {
    return mayHaveOrphans || inOrder;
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

  private boolean tryTake(int runOffset, long found, int length) {
    if (!memory.compareAndSetLong(runOffset, found, Run.open(id, length))) {
      caughtUp = false;
      return false;
    }
    head += length;
    // Release "hint": pairs with the acquire in RingState.takeHint. It may go backwards.
    memory.putLongRelease(takeHintOffset, head);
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
    head = ahead;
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
  public int limitRun(int wanted) {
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
