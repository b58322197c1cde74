package io.ringpipe.ring;

import io.ringpipe.MessageHandler;
import io.ringpipe.segment.AbstractReceiver;
import io.ringpipe.segment.Clock;
import io.ringpipe.segment.Doorbell;
import io.ringpipe.segment.Segment;
import io.ringpipe.segment.Tally;
import java.lang.invoke.VarHandle;
import org.agrona.collections.LongArrayList;

/**
 * Reads runs of committed slots in place. It records its progress in the run's word, so that
 * whoever adopts the run after its death goes on where it stopped.
 */
final class ConsumingEnd extends AbstractReceiver implements RingConsumer {
  private final RingLayout layout;
  private final RingSurvey survey;
  private final RunTaker taker;
  private final int longestInline;

  /** The start and end of each run that was passed whole but has deferred messages. */
  private final LongArrayList deferredRuns = new LongArrayList();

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
    longestInline = Math.min(maxMessageSize, Slot.INLINE_LENGTH);
    survey = new RingSurvey(segment, layout);
    taker = new RunTaker(segment, layout, survey);
  }

  @Override
  protected boolean isReady() {
    if (expectsLoneMessage() && consumed == length && deferredRuns.isEmpty()) {
      return taker.watchHead();
    }
    return taker.isReady() || next < length;
  }

  /**
   * Keeps no run's books, for a short path from a request to its reply. If that fits the CPU's
   * window of speculation, the reply's cache line is fetched while the request's is on its way.
   */
  @Override
  protected boolean deliverLoneMessage(MessageHandler handler) {
    RunTaker taker = this.taker;
    if (!taker.takeLoneMessage()) {
      return false;
    }
    int offset = taker.watchedRunOffset();
    long end = taker.head();
    takenUpTo = end;
    startedBefore = false;
    outOfOrder = false;
    try {
      accept(end - 1, taker.watchedSlotOffset());
      handler.onMessage(messageBuffer, messageOffset, messageLength);
    } catch (Throwable e) {
      beginRun(end - 1, 1, 1, 0);
      throw e;
    }
    finish(offset, end);
    return true;
  }

  @Override
  protected boolean take(int wanted) {
    if (!taker.takeLoneMessage()) {
      return takeFromRun(wanted);
    }
    beginRun(taker.head() - 1, 1, 1, 0);
    startedBefore = false;
    accept(runStart, taker.watchedSlotOffset());
    return true;
  }

  private boolean takeFromRun(int wanted) {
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

  private void accept(long index, int slot) {
    details = memory.getLong(slot + Slot.DETAILS_OFFSET);
    int inlineLength = Slot.inlineLength(details);
    if (inlineLength >= 0 && inlineLength <= longestInline) {
      messageLength = inlineLength;
      messageOffset = slot + Slot.PAYLOAD_OFFSET;
    } else {
      acceptFromAnnex(index, slot);
    }
  }

  private void acceptFromAnnex(long index, int slot) {
    messageLength = Slot.length(details);
    boolean inAnnex = Slot.isInAnnex(details);
    if (!inAnnex || messageLength > maxMessageSize) {
      throw damaged(
          "message "
              + index
              + " has length "
              + messageLength
              + ", where at most "
              + (inAnnex ? maxMessageSize : longestInline)
              + " was expected");
    }
    messageOffset =
        maxMessageSize > Slot.INLINE_LENGTH
            ? layout.annexOffset(index)
            : slot + Slot.PAYLOAD_OFFSET;
  }

  private void takeMessage(long index) {
    accept(index, layout.slotOffset(index));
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
    if (taker.endRun() && patrol.isDueAt(Clock.nanoTime())) {
      repair();
    }
    long start = taker.take(wanted);
    if (start == RunTaker.NO_RUN) {
      return false;
    }
    long run = survey.run(start);
    beginRun(start, Run.length(run), Run.started(run), Run.consumed(run));
    return true;
  }

  private void beginRun(long start, int slots, int startedSlots, int consumedSlots) {
    runStart = start;
    runOffset = layout.runOffset(start);
    length = slots;
    runWord = Run.open(segment.id(), slots);
    started = startedSlots;
    consumed = consumedSlots;
    next = consumedSlots;
    outOfOrder = start + length < takenUpTo;
    takenUpTo = Math.max(takenUpTo, start + length);
  }

  private void recordProgress() {
    // Release "run": pairs with the acquire in RingSurvey.run.
    memory.putLongRelease(runOffset, Run.withProgress(runWord, started, consumed));
  }

  @Override
  protected void pass() {
    if (messageLength > RunTaker.LONGEST_EVICTED_EARLY && !expectsLoneMessage()) {
      memory.evictRangeFromOthers(messageOffset, messageLength);
    }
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
    Doorbell.ringForSpace(memory);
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

  @Override
  protected void endPoll() {
    taker.endPoll();
    if (next < length) {
      handBack();
    }
  }

  /** Gives the rest of a run up, so that it need not wait for this end's next poll. */
  private void handBack() {
    if (consumed == next) {
      // Release "run": pairs with the acquire in RingSurvey.run, by whoever adopts it.
      memory.putLongRelease(
          runOffset, Run.withProgress(Run.open(Run.NOBODY, length), started, consumed));
      taker.noteHandedBack(runStart);
      next = length;
      consumed = length;
    }
  }

  @Override
  protected void repair() {
    taker.repair();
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
    return taker.head();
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
