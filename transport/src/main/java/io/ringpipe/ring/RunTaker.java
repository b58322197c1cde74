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
  private final int takeHintOffset;

  /** The word of a run of one slot that this end has started on. */
  private final long loneRun;

  /** The start of a run that this end has not seen taken. */
  private long head;

  /** The free run word of the head, if the last look found its message committed, or NO_RUN. */
  private long watchedRun = NO_RUN;

  private int watchedRunOffset;
  private int watchedSlotOffset;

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
    takeHintOffset = layout.takeHintOffset;
    loneRun = Run.withProgress(Run.open(segment.id(), 1), 1, 0);
    head = survey.takeHint();
    // Before any new run, so that a restarted consumer resumes in order.
    mayHaveOrphans = upkeep.findOrphan() != NO_RUN;
  }

  long head() {
    return head;
  }

  /** Tells whether there may be a run to take. It does not write the file. */
  boolean isReady() {
    watchedRun = NO_RUN;
    return mayHaveOrphans || isCommitted(head);
  }

  /** Tells whether consumers may take an index, or may have long since. */
  private boolean isCommitted(long index) {
    return inOrder ? index < upkeep.commitIndex() : Slot.indexOf(survey.stamp(index)) >= index;
  }

  /**
   * Like {@link #isReady}, and prepares {@link #takeLoneMessage}. All that can be done before the
   * look at the stamp is done here, because it costs a waiting consumer nothing.
   */
  boolean watchHead() {
    if (mayHaveOrphans || inOrder) {
      return isReady();
    }
    long index = head;
    long committed = Slot.committed(index);
    watchedRunOffset = layout.runOffset(index);
    watchedSlotOffset = layout.slotOffset(index);
    long run = survey.run(index);
    watchedRun = Run.isOpen(run) || run > index ? NO_RUN : run;
    // Read after the run's word, the stamp proves that the word is not of a later lap.
    long stamp = survey.stamp(index);
    if (stamp == committed) {
      return true;
    }
    watchedRun = NO_RUN;
    return stamp > committed;
  }

  /**
   * A short cut for latency: takes the message that {@link #watchHead} saw and records it as
   * started in the same CAS. Anything unusual is left to {@link #take}.
   */
  boolean takeLoneMessage() {
    long found = watchedRun;
    if (found == NO_RUN) {
      return false;
    }
    watchedRun = NO_RUN;
    return tryTake(watchedRunOffset, found, loneRun, 1);
  }

  int watchedRunOffset() {
    return watchedRunOffset;
  }

  int watchedSlotOffset() {
    return watchedSlotOffset;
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
        if (tryTake(layout.runOffset(start), run, Run.open(segment.id(), count), count)) {
          sizer.begin(count);
          evictFromProducers(start, head);
          return start;
        }
        caughtUp = false;
      }
    }
    return NO_RUN;
  }

  private boolean tryTake(int runOffset, long found, long owned, int length) {
    if (!memory.compareAndSetLong(runOffset, found, owned)) {
      return false;
    }
    head += length;
    // Release "hint": pairs with the acquire in RingSurvey.takeHint. It may go backwards.
    memory.putLongRelease(takeHintOffset, head);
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
