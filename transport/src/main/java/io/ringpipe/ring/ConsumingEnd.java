package io.ringpipe.ring;

import io.ringpipe.segment.AbstractReceiver;
import io.ringpipe.segment.Clock;
import io.ringpipe.segment.Role;
import io.ringpipe.segment.Segment;
import io.ringpipe.segment.Tally;
import java.lang.invoke.VarHandle;
import org.agrona.collections.LongArrayList;

/**
 * Takes a run of committed slots with one CAS and reads them in place. It records its progress in
 * the run's word, so that whoever adopts the run after its death goes on where it stopped.
 */
final class ConsumingEnd extends AbstractReceiver implements RingConsumer {
  private final RingLayout layout;
  private final RingSurvey survey;
  private final RingUpkeep upkeep;
  private final RunSizer sizer = new RunSizer();
  private final boolean inOrder;

  /** The start and end of each run that was passed whole but has deferred messages. */
  private final LongArrayList deferredRuns = new LongArrayList();

  /** The start of a run that this end has not seen taken. */
  private long head;

  private boolean mayHaveOrphans;
  private long handedBack = RingUpkeep.NO_RUN;
  private int consumers = 1;
  private long consumersCountedAtId;

  // The current run, which is over when next reaches length. The counts are of slots from its
  // start.
  private long runStart;
  private int runOffset;
  private long runWord;
  private int length;
  private int next;
  private int started;
  private int consumed;
  private boolean outOfOrder;
  private long takenUpTo;

  private long details;
  private boolean startedBefore;

  ConsumingEnd(Segment segment, RingLayout layout) {
    super(segment);
    this.layout = layout;
    survey = new RingSurvey(segment, layout);
    upkeep = new RingUpkeep(segment, layout, survey);
    inOrder = layout.mode == Ring.Mode.IN_ORDER;
    head = survey.takeHint();
    // Before any new run, so that a restarted consumer resumes in order.
    mayHaveOrphans = upkeep.findOrphan() != RingUpkeep.NO_RUN;
  }

  @Override
  protected boolean isReady() {
    return mayHaveOrphans || next < length || isCommitted(head);
  }

  /** Tells whether consumers may take an index, or may have long since. */
  private boolean isCommitted(long index) {
    return inOrder ? index < upkeep.commitIndex() : Slot.indexOf(survey.stamp(index)) >= index;
  }

  @Override
  protected boolean take(int wanted) {
    while (next < length || nextRun(wanted)) {
      long index = runStart + next;
      if (survey.stamp(index) == Slot.committed(index)) {
        takeMessage(index);
        return true;
      }
      passSkipped(index);
    }
    return false;
  }

  private void takeMessage(long index) {
    int slot = layout.slotOffset(index);
    details = memory.getLong(slot + Slot.DETAILS_OFFSET);
    messageLength = Slot.length(details);
    boolean inAnnex = Slot.isInAnnex(details);
    if (messageLength > maxMessageSize || (!inAnnex && messageLength > Slot.INLINE_LENGTH)) {
      throw damaged(
          "message "
              + index
              + " has length "
              + messageLength
              + ", where at most "
              + (inAnnex ? maxMessageSize : Math.min(maxMessageSize, Slot.INLINE_LENGTH))
              + " was expected");
    }
    messageOffset =
        inAnnex && maxMessageSize > Slot.INLINE_LENGTH
            ? layout.annexOffset(index)
            : slot + Slot.PAYLOAD_OFFSET;
    startedBefore = next < started;
    if (startedBefore) {
      countRedelivery(1);
      Tally.REDELIVERIES.add(memory, 1);
    } else {
      started = next + 1;
      recordProgress();
    }
    // Keeps the handler's effects behind that record, so that no message can come again unflagged.
    VarHandle.storeStoreFence();
  }

  private void countRedelivery(int change) {
    details = Slot.withRedeliveries(details, Slot.redeliveries(details) + change);
    memory.putLong(layout.slotOffset(runStart + next) + Slot.DETAILS_OFFSET, details);
  }

  private void passSkipped(long index) {
    if (survey.stamp(index) != Slot.skipped(index)) {
      throw damaged(
          "the slot of message "
              + index
              + " bears the stamp of message "
              + Slot.indexOf(survey.stamp(index)));
    }
    boolean noneDeferred = consumed == next;
    next++;
    if (noneDeferred) {
      consumeCurrentRun();
    }
  }

  private boolean nextRun(int wanted) {
    if (consumed < length) {
      deferredRuns.addLong(runStart);
      deferredRuns.addLong(runStart + length);
      consumed = length;
    }
    // A busy consumer is never stuck, yet a dead one's messages must not wait for the backlog.
    if (sizer.end() && patrol.isDueAt(Clock.nanoTime())) {
      repair();
    }
    return (mayHaveOrphans && adoptRun()) || takeRun(wanted);
  }

  private boolean takeRun(int wanted) {
    while (isCommitted(head)) {
      long run = survey.run(head);
      // Read after the run's word, the stamp proves that the word is not of a later lap.
      if (Slot.indexOf(survey.stamp(head)) != head) {
        catchUp(head);
      } else if (RingSurvey.isTaken(run, head)) {
        catchUp(Run.end(run, head));
      } else if (Run.isOpen(run) || run > head) {
        throw damaged(
            "the run at index " + head + " has the impossible word 0x" + Long.toHexString(run));
      } else {
        int count = countToTake(wanted);
        long owned = Run.open(segment.id(), count);
        if (memory.compareAndSetLong(layout.runOffset(head), run, owned)) {
          beginRun(head, owned);
          sizer.begin(count);
          head += count;
          // Release "hint": pairs with the acquire in RingSurvey.takeHint. It may go backwards.
          memory.putLongRelease(layout.takeHintOffset, head);
          return true;
        }
      }
    }
    return false;
  }

  private void catchUp(long atLeast) {
    long ahead = Math.max(atLeast, survey.takeHint());
    if (ahead <= head) {
      throw damaged(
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
    return count;
  }

  private int countConsumers() {
    long lastId = segment.lastIdDrawn();
    if (lastId != consumersCountedAtId) {
      consumersCountedAtId = lastId;
      consumers = seats.countHeldBy(Role.CONSUMER);
    }
    return consumers;
  }

  private boolean adoptRun() {
    long index = handedBack;
    handedBack = RingUpkeep.NO_RUN;
    while (index == RingUpkeep.NO_RUN || !upkeep.tryAdopt(index)) {
      index = upkeep.findOrphan();
      if (index == RingUpkeep.NO_RUN) {
        mayHaveOrphans = false;
        return false;
      }
    }
    // The index may be laps old by now, but the slots of an open run stay as they are.
    beginRun(Slot.indexOf(survey.stamp(index)), survey.run(index));
    if (next >= length || length > layout.slots) {
      throw damaged(
          "the run at index " + index + " has " + next + " of " + length + " slots consumed");
    }
    return true;
  }

  private void beginRun(long start, long word) {
    runStart = start;
    runOffset = layout.runOffset(start);
    length = Run.length(word);
    runWord = Run.open(segment.id(), length);
    started = Run.started(word);
    consumed = Run.consumed(word);
    next = consumed;
    outOfOrder = start + length < takenUpTo;
    takenUpTo = Math.max(takenUpTo, start + length);
  }

  private void recordProgress() {
    // Release "run": pairs with the acquire in RingSurvey.run.
    memory.putLongRelease(runOffset, Run.withProgress(runWord, started, consumed));
  }

  @Override
  protected void pass() {
    next++;
  }

  @Override
  protected void consume() {
    if (!deferredRuns.isEmpty()) {
      for (int i = 0; i < deferredRuns.size(); i += 2) {
        finish(layout.runOffset(deferredRuns.getLong(i)), deferredRuns.getLong(i + 1));
      }
      deferredRuns.clear();
    }
    if (consumed < next) {
      consumeCurrentRun();
    }
  }

  private void consumeCurrentRun() {
    consumed = next;
    if (consumed < length) {
      recordProgress();
    } else {
      finish(runOffset, runStart + length);
    }
  }

  private void finish(int offset, long end) {
    // Release "run": pairs with the acquire in RingSurvey.run, by a producer about to reuse it.
    memory.putLongRelease(offset, end);
    spaceDoorbell.ring();
  }

  @Override
  protected void leave() {
    if (startedBefore) {
      countRedelivery(-1);
    } else {
      started = next;
      recordProgress();
    }
  }

  @Override
  protected void handlerThrew() {
    // The run's word already counts the message as started.
  }

  /** Hands back the rest of a run, so that it need not wait for this end's next poll. */
  @Override
  protected void endPoll() {
    if (next < length && consumed == next) {
      // Release "run": pairs with the acquire in RingSurvey.run, by whoever adopts it.
      memory.putLongRelease(
          runOffset, Run.withProgress(Run.open(Run.NOBODY, length), started, consumed));
      handedBack = runStart;
      mayHaveOrphans = true;
      next = length;
      consumed = length;
    }
  }

  @Override
  protected void repair() {
    upkeep.skipDeadClaims(head);
    mayHaveOrphans |= upkeep.findOrphan() != RingUpkeep.NO_RUN;
    consumersCountedAtId = 0;
  }

  @Override
  public int type() {
    return Slot.type(details);
  }

  @Override
  public boolean redelivered() {
    return startedBefore || outOfOrder;
  }

  @Override
  public int attempts() {
    return Slot.redeliveries(details) + 1;
  }

  @Override
  protected long progress() {
    return head;
  }

  @Override
  protected boolean hasReceived() {
    return takenUpTo != 0;
  }

  @Override
  public int slots() {
    return layout.slots;
  }

  @Override
  public int size() {
    int size = survey.size();
    lifecycle.requireOpen();
    return size;
  }
}
