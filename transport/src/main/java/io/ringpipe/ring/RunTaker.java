package io.ringpipe.ring;

import io.ringpipe.segment.Memory;
import io.ringpipe.segment.Role;
import io.ringpipe.segment.Segment;

/**
 * Gets one consumer its runs: new ones at its head, each by one CAS, and those without an owner.
 */
final class RunTaker {
  static final long NO_RUN = RingUpkeep.NO_RUN;

  /** A longer message is quicker to read first and evict afterwards. */
  static final int LONGEST_EVICTED_EARLY = 512;

  private final Segment segment;
  private final Memory memory;
  private final RingLayout layout;
  private final RingSurvey survey;
  private final RingUpkeep upkeep;
  private final RunSizer sizer = new RunSizer();
  private final boolean inOrder;

  /** The word of a run of one slot that this end has started on. */
  private final long loneRun;

  /** The start of a run that this end has not seen taken. */
  private long head;

  private boolean mayHaveOrphans;
  private boolean caughtUp;
  private long handedBack = NO_RUN;
  private int consumers = 1;
  private long consumersCountedAtId;

  RunTaker(Segment segment, RingLayout layout, RingSurvey survey) {
    this.segment = segment;
    this.layout = layout;
    this.survey = survey;
    memory = segment.memory();
    upkeep = new RingUpkeep(segment, layout, survey);
    inOrder = layout.mode == Ring.Mode.IN_ORDER;
    loneRun = Run.withProgress(Run.open(segment.id(), 1), 1, 0);
    head = survey.takeHint();
    // Before any new run, so that a restarted consumer resumes in order.
    mayHaveOrphans = upkeep.findOrphan() != NO_RUN;
  }

  long head() {
    return head;
  }

  /** Tells whether there may be a run to take. It stores nothing. */
  boolean isReady() {
    return mayHaveOrphans || isCommitted(head);
  }

  /** Tells whether consumers may take an index, or may have long since. */
  private boolean isCommitted(long index) {
    return inOrder ? index < upkeep.commitIndex() : Slot.indexOf(survey.stamp(index)) >= index;
  }

  /**
   * A short cut for latency: takes the head's message and records it as started in the same CAS,
   * with no look at the next slot's cache line. Anything unusual is left to {@link #take}.
   */
  long takeLoneMessage() {
    long index = head;
    if (mayHaveOrphans || inOrder) {
      return NO_RUN;
    }
    long run = survey.run(index);
    return survey.stamp(index) == Slot.committed(index)
            && !Run.isOpen(run)
            && run <= index
            && tryTake(run, loneRun)
        ? index
        : NO_RUN;
  }

  /** Notes that the last run is over, and tells whether that read the clock. */
  boolean endRun() {
    return sizer.end();
  }

  /** Lets {@link #take} look at the head again. */
  void endPoll() {
    caughtUp = false;
  }

  /** Makes this end the owner of a run, and returns its start or {@link #NO_RUN}. */
  long take(int wanted) {
    // A few more have always come by now. Chasing them would keep the Pacer from ever holding back.
    if (caughtUp) {
      return NO_RUN;
    }
    long adopted = mayHaveOrphans ? adopt() : NO_RUN;
    return adopted != NO_RUN ? adopted : takeAtHead(wanted);
  }

  private long takeAtHead(int wanted) {
    while (isCommitted(head)) {
      long start = head;
      long run = survey.run(start);
      // Read after the run's word, the stamp proves that the word is not of a later lap.
      if (Slot.indexOf(survey.stamp(start)) != start) {
        catchUp(start);
      } else if (RingSurvey.isTaken(run, start)) {
        catchUp(Run.end(run, start));
      } else if (Run.isOpen(run) || run > start) {
        throw segment.damaged(
            "the run at index " + start + " has the impossible word 0x" + Long.toHexString(run));
      } else {
        int count = countToTake(wanted);
        if (tryTake(run, Run.open(segment.id(), count))) {
          sizer.begin(count);
          evictFromProducers(start, head);
          return start;
        }
        caughtUp = false;
      }
    }
    return NO_RUN;
  }

  private boolean tryTake(long found, long owned) {
    if (!memory.compareAndSetLong(layout.runOffset(head), found, owned)) {
      return false;
    }
    head += Run.length(owned);
    // Release "hint": pairs with the acquire in RingSurvey.takeHint. It may go backwards.
    memory.putLongRelease(layout.takeHintOffset, head);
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
    long ahead = Math.max(atLeast, survey.takeHint());
    if (ahead <= head) {
      throw segment.damaged(
          "the slot of message "
              + head
              + " was reused, though the reuse index is "
              + survey.reuseIndex());
    }
    head = ahead;
  }

  private int countToTake(int wanted) {
    int most = Math.min(Math.min(wanted, sizer.limit()), layout.slots);
    if (most == 1 || !isCommitted(head + 1)) {
      caughtUp = most > 1;
      return 1;
    }
    // No more than a fair share of the backlog, in case these jobs turn out to be slow.
    for (int sharers = countConsumers();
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

  private int countConsumers() {
    long lastId = segment.lastIdDrawn();
    if (lastId != consumersCountedAtId) {
      consumersCountedAtId = lastId;
      consumers = segment.seats().countHeldBy(Role.CONSUMER);
    }
    return consumers;
  }

  private long adopt() {
    long index = handedBack;
    handedBack = NO_RUN;
    while (index == NO_RUN || !upkeep.tryAdopt(index)) {
      index = upkeep.findOrphan();
      if (index == NO_RUN) {
        mayHaveOrphans = false;
        return NO_RUN;
      }
    }
    // The index may be laps old by now, but the slots of an open run stay as they are.
    long start = Slot.indexOf(survey.stamp(index));
    long run = survey.run(index);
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
    return start;
  }

  /** Notes that this end gave a run up, so that it tries that one first. */
  void noteHandedBack(long start) {
    handedBack = start;
    mayHaveOrphans = true;
  }

  /** Skips dead producers' claims at the head, and looks for dead consumers' runs. */
  void repair() {
    upkeep.skipDeadClaims(head);
    mayHaveOrphans |= upkeep.findOrphan() != NO_RUN;
    consumersCountedAtId = 0;
  }
}
