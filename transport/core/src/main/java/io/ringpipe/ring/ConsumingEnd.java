package io.ringpipe.ring;

import io.ringpipe.MessageHandler;
import io.ringpipe.internal.end.Lifecycle;
import io.ringpipe.internal.end.PollLoop;
import io.ringpipe.internal.end.ReceivingEnd;
import io.ringpipe.internal.file.EventCounter;
import io.ringpipe.internal.memory.Memory;
import io.ringpipe.internal.ring.storage.AnnexPrefetch;
import io.ringpipe.internal.ring.storage.RingLayout;
import io.ringpipe.internal.ring.storage.RingState;
import io.ringpipe.internal.ring.storage.Run;
import io.ringpipe.internal.ring.storage.RunTaker;
import io.ringpipe.internal.ring.storage.Slot;
import io.ringpipe.internal.ring.storage.SlotReader;
import io.ringpipe.internal.seat.Segment;
import io.ringpipe.internal.wait.CheckTimer;
import io.ringpipe.internal.wait.Doorbell;
import io.ringpipe.internal.wait.ReadPacer;
import java.lang.invoke.VarHandle;
import org.jspecify.annotations.Nullable;

/**
 * Reads runs of committed slots in place. It records its progress in the run's word, so that
 * whoever adopts the run after its death goes on where it stopped.
 *
 * <p>{@link #deliverNewRun} is the whole protocol for plain messages. The methods after it are the
 * slow path, which handles every other case.
 */
final class ConsumingEnd implements RingConsumer, SeatedRingEnd, ReceivingEnd {
  private final Memory memory;
  private final PollLoop pollLoop;
  private final Lifecycle lifecycle;
  private final CheckTimer timer;
  private final ReadPacer pacer;
  private final RingLayout layout;
  private final RingState state;
  private final RunTaker taker;
  private final SlotReader reader;
  private final Retries retries;
  private final @Nullable DeadLetters deadLetters;
  private final long id;
  private final int longestInline;
  private final DeferredRuns deferredRuns;

  // Parts of the layout again, so that the usual poll has fewer objects to go through.
  private final long slotsAddress;
  private final long runsAddress;
  private final long takeHintAddress;
  private final long mask;

  /** Added to the low half of a slot's address, it gives the offset of the slot's payload. */
  private final int payloadBias;

  // The current run, which is over when next reaches length. Counts are from its start.
  private long runStart;
  private int runOffset;
  private int length;
  private int next;
  private int started;
  private int consumed;

  /** No run, deferred message or retry is open, and there are no dead letters to count for. */
  private boolean betweenRuns;

  /** How many more messages {@link #poll} may take by itself. Lone ones are not counted. */
  private int quickMessagesLeft = RunTaker.NO_QUICK_RUNS;

  private boolean outOfOrder;
  private long takenUpTo;

  /** The run's length, or 0 while {@link #retries} must be asked before each message. */
  private int directLength;

  private long details;
  private int messageOffset;
  private int messageLength;
  private boolean startedBefore;

  @SuppressWarnings("unused") // Only keeps loads from being dropped.
  private long prefetched;

  ConsumingEnd(Segment segment, RingLayout layout, @Nullable DeadLetters deadLetters) {
    this.deadLetters = deadLetters;
    memory = segment.memory();
    id = segment.id();
    pollLoop = new PollLoop(segment, this);
    lifecycle = pollLoop.lifecycle();
    timer = pollLoop.detector().timer();
    pacer = pollLoop.pacer();
    this.layout = layout;
    reader = new SlotReader(segment, layout);
    longestInline = reader.longestInline;
    retries = new Retries(memory);
    state = new RingState(segment, layout);
    deferredRuns = new DeferredRuns(memory, layout, state);
    taker = new RunTaker(segment, layout, state, pacer);
    slotsAddress = memory.address(layout.slotOffset(0), layout.slots * Slot.LENGTH);
    runsAddress = memory.address(layout.runOffset(0), layout.slots * Long.BYTES);
    takeHintAddress = memory.address(layout.takeHintOffset, Long.BYTES);
    mask = layout.slots - 1L;
    payloadBias = layout.slotOffset(0) + Slot.PAYLOAD_OFFSET - (int) slotsAddress;
  }

  @Override
  public PollLoop pollLoop() {
    return pollLoop;
  }

  @Override
  public boolean isReady() {
    return taker.isReady() || next < length;
  }

  @Override
  public boolean handleNext(MessageHandler handler, int wanted) {
    if (!take(wanted)) {
      return false;
    }
    try {
      handler.onMessage(memory.buffer(), messageOffset, messageLength);
    } catch (Throwable e) {
      // The run's word already counts the message as started.
      retries.handlerThrew();
      throw e;
    }
    return true;
  }

  @Override
  public int poll(MessageHandler handler, int limit) {
    int allowed = quickMessagesLeft;
    if (allowed <= RunTaker.NO_QUICK_RUNS || limit <= 0) {
      return pollSlowly(handler, limit);
    }
    long start = taker.head();
    // Acquire "stamp": as in RingState.stamp.
    long stamp = memory.getLongAcquireAt(slotsAddress + (start & mask) * Slot.LENGTH);
    if (stamp < Slot.committed(start)) {
      taker.useIdleTime();
      return pollLoop.foundNothing(handler, limit);
    }
    // A caller that spins will be back at once, so one run is enough for this poll, and the first
    // message after a wait need not wait for a scan.
    boolean alone = pacer.hasWaited();
    int most = alone ? 1 : Math.min(limit, allowed);
    if (most > 0 && timer.isSpinning()) {
      pollLoop.beginPoll();
      try {
        int count = deliverNewRun(handler, start, most, false);
        if (count > 0) {
          pacer.receivedQuickly(count);
          quickMessagesLeft -= alone ? 0 : count;
          return count;
        }
      } finally {
        if (betweenRuns) {
          pollLoop.release();
        } else {
          pollLoop.finishPoll(this);
        }
      }
    }
    return pollSlowly(handler, limit);
  }

  /** Polls with all the chores, and decides how long later polls may do without them. */
  private int pollSlowly(MessageHandler handler, int limit) {
    pacer.beforeLooking();
    if (!isReady() || limit <= 0) {
      return pollLoop.foundNothing(handler, limit);
    }
    pollLoop.beginPoll();
    try {
      int count = deliverRuns(handler, limit);
      pacer.received(count, limit);
      boolean isQuick = betweenRuns && timer.isSpinning() && !pacer.mayHoldOff();
      quickMessagesLeft = isQuick ? taker.allowQuickRuns() : RunTaker.NO_QUICK_RUNS;
      return count;
    } finally {
      pollLoop.finishPoll(this);
    }
  }

  /** Delivers new runs whole, and everything else step by step. */
  private int deliverRuns(MessageHandler handler, int limit) {
    int count = 0;
    while (count < limit && !lifecycle.isClosed() && !(betweenRuns && taker.hasCaughtUp())) {
      int delivered =
          betweenRuns && !taker.needsSlowPath()
              ? deliverNewRun(handler, taker.head(), taker.limitRun(limit - count), true)
              : 0;
      if (delivered > 0) {
        count += delivered;
        taker.endRun(pollLoop.detector());
      } else if (deliverNext(handler, limit - count)) {
        count++;
        betweenRuns = isBetweenRuns();
      } else {
        break;
      }
    }
    return count;
  }

  @Override
  public int countWaiting(int most) {
    return taker.countWaiting(most);
  }

  @Override
  public int lastLength() {
    return Slot.length(details);
  }

  /**
   * Takes the messages at the head with one CAS, which also starts the first, and delivers them.
   * Returns 0 if anything is unusual. If it stops early, the slow path continues from there.
   */
  private int deliverNewRun(MessageHandler handler, long start, int wanted, boolean isSized) {
    Memory memory = this.memory;
    int place = (int) (start & mask);
    long first = slotsAddress + (long) place * Slot.LENGTH;
    long run = runsAddress + (long) place * Long.BYTES;
    // The run stops at the ring's end, so that its slots lie in a row.
    int most = Math.min(wanted, (int) mask + 1 - place);
    // Acquire "run": as in RingState.run.
    long found = memory.getLongAcquireAt(run);
    // Read after the run's word, the first stamp proves that the word is not of a later lap.
    int count = countCommitted(memory, first, start, most);
    long end = start + count;
    long progress = Run.withProgress(Run.open(id, count), 1, 0);
    if (count == 0
        || !Run.isFree(found, start)
        || !memory.compareAndSetLongAt(run, found, progress)) {
      return 0;
    }
    // Release "hint": pairs with the acquire in RingState.takeHint. It may go backwards.
    memory.putLongReleaseAt(takeHintAddress, end);
    taker.passRun(end);
    takenUpTo = end;
    startedBefore = false;
    outOfOrder = false;
    if (isSized) {
      taker.beginSizedRun(count, most);
    }
    boolean storesBack = pacer.storesBack();
    long slot = first;
    for (int done = 0; ; slot += Slot.LENGTH) {
      long word = memory.getLongAt(slot + Slot.DETAILS_OFFSET);
      int payload = (int) slot + payloadBias;
      details = word;
      try {
        if (Integer.compareUnsigned(Slot.inlineLength(word), longestInline) > 0) {
          payload = reader.payloadOffset(start + done, word);
          prefetchAnnexes(payload, Slot.length(word));
        }
        VarHandle.storeStoreFence(); // As in takeMessage.
        handler.onMessage(memory.buffer(), payload, Slot.length(word));
      } catch (Throwable e) {
        beginRun(start, count, done + 1, done);
        retries.handlerThrew();
        throw e;
      }
      if (storesBack) {
        // Release "stored back": as in FrameCursor.evictFromSender.
        memory.putLongReleaseAt(slot + Slot.DETAILS_OFFSET, word);
        if (Slot.length(word) > Slot.INLINE_LENGTH) {
          pacer.storeBack(payload, Slot.length(word));
        }
      }
      if (++done == count) {
        break;
      }
      if (lifecycle.isClosed()) {
        return stopInRun(start, count, done);
      }
      progress += Run.ONE_STEP;
      // Release "run": pairs with the acquire in RingState.run.
      memory.putLongReleaseAt(run, progress);
    }
    // Release "run": as in Run.finish.
    memory.putLongReleaseAt(run, end);
    Doorbell.ringForSpace(memory);
    taker.noteFinished(start, end);
    return count;
  }

  private void prefetchAnnexes(int payload, int payloadLength) {
    // Close behind a producer, this would take away the lines that it is about to fill.
    if (pacer.isStreaming()) {
      long annex = memory.address(payload, payloadLength);
      prefetched = AnnexPrefetch.touchForReading(memory, annex, payloadLength);
    }
  }

  /** Counts the committed slots in a row. The shorter this loop, the more lines come at once. */
  private static int countCommitted(Memory memory, long first, long start, int most) {
    long slot = first;
    long end = first + (long) most * Slot.LENGTH;
    long stamp = Slot.committed(start);
    // Acquire "stamp": as in RingState.stamp.
    while (memory.getLongAcquireAt(slot) == stamp && (slot += Slot.LENGTH) != end) {
      stamp += Slot.STAMP_STEP;
    }
    return (int) (slot - first) / Slot.LENGTH;
  }

  private int stopInRun(long start, int slots, int done) {
    beginRun(start, slots, done, done);
    recordProgress();
    return done;
  }

  private boolean isBetweenRuns() {
    return consumed == length && deferredRuns.isEmpty() && retries.isIdle() && deadLetters == null;
  }

  private boolean take(int wanted) {
    while (next < directLength || advance(wanted)) {
      long index = runStart + next;
      if (state.stamp(index) == Slot.committed(index) && takeMessage(index)) {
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
      messageOffset = reader.payloadOffset(index, details);
      messageLength = Slot.length(details);
    }
  }

  /** Records a message as in flight, or returns false if it has become a dead letter. */
  private boolean takeMessage(long index) {
    accept(index, layout.slotOffset(index));
    startedBefore = next < started;
    if (!startedBefore) {
      started = next + 1;
      recordProgress();
    } else if (!takeAgain(index)) {
      return false;
    }
    // Orders the handler's stores after that record, so that no message can come again unflagged.
    VarHandle.storeStoreFence();
    return true;
  }

  private boolean takeAgain(long index) {
    boolean namedByRun = next == started - 1;
    int failures = Slot.redeliveries(details) + (namedByRun ? 1 : 0);
    if (deadLetters != null && deadLetters.isDue(failures)) {
      deadLetters.send(Slot.type(details), memory.buffer(), messageOffset, messageLength);
      // Skipping it leaves the messages before it deferred, which consuming it would not.
      // Release "stamp": pairs with the acquire in RingState.stamp.
      memory.putLongRelease(layout.slotOffset(index), Slot.skipped(index));
      return false;
    }
    details = Slot.withRedeliveries(details, failures);
    retries.begin(layout.slotOffset(index) + Slot.DETAILS_OFFSET, namedByRun);
    directLength = 0;
    EventCounter.REDELIVERIES.add(memory, 1);
    return true;
  }

  private void passSkipped(long index) {
    reader.requireSkipped(index, state.stamp(index));
    boolean noneDeferred = consumed == next;
    next++;
    if (noneDeferred) {
      consumeCurrentRun();
    }
  }

  private boolean advance(int wanted) {
    if (directLength == 0) {
      if (!hasDeferred()) {
        retries.allConsumed();
      } else if (!retries.mayGoOn()) {
        return false;
      }
    }
    if (next == length && !nextRun(wanted)) {
      return false;
    }
    directLength = retries.isIdle() ? length : 0;
    return true;
  }

  private boolean hasDeferred() {
    return consumed < next || !deferredRuns.isEmpty();
  }

  private boolean nextRun(int wanted) {
    if (consumed < length) {
      deferredRuns.add(runStart, runStart + length);
      consumed = length;
    }
    taker.endRun(pollLoop.detector());
    // Only a whole run can record that its handlers returned, and dead letters rest on that.
    long start = taker.take(deadLetters == null ? wanted : 1);
    if (start == RunTaker.NO_RUN) {
      return false;
    }
    deferredRuns.recordLastReturned();
    long run = state.run(start);
    beginRun(start, Run.length(run), Run.started(run), Run.consumed(run));
    return true;
  }

  private void beginRun(long start, int slots, int startedSlots, int consumedSlots) {
    betweenRuns = false;
    quickMessagesLeft = RunTaker.NO_QUICK_RUNS;
    runStart = start;
    runOffset = layout.runOffset(start);
    length = slots;
    directLength = 0;
    started = startedSlots;
    consumed = consumedSlots;
    next = consumedSlots;
    outOfOrder = start + length < takenUpTo;
    takenUpTo = Math.max(takenUpTo, start + length);
  }

  private void recordProgress() {
    // Release "run": pairs with the acquire in RingState.run.
    memory.putLongRelease(runOffset, Run.withProgress(Run.open(id, length), started, consumed));
  }

  @Override
  public void pass() {
    next++;
  }

  @Override
  public void consume() {
    deferredRuns.finishAll();
    if (consumed < next) {
      consumeCurrentRun();
    }
  }

  private void consumeCurrentRun() {
    consumed = next;
    if (consumed < length) {
      recordProgress();
    } else {
      Run.finish(memory, runOffset, runStart + length);
    }
  }

  @Override
  public void leave() {
    if (startedBefore) {
      retries.leave();
    } else {
      started = next;
      recordProgress();
    }
  }

  @Override
  public void endPoll() {
    taker.endPoll();
    if (!betweenRuns) {
      endPollInRun();
    }
  }

  private void endPollInRun() {
    if (hasDeferred()) {
      endPollWithDeferred();
    } else if (directLength == 0) {
      retries.allConsumed();
    }
    if (next < length) {
      handBack();
    }
    betweenRuns = isBetweenRuns();
  }

  private void endPollWithDeferred() {
    int namedByRun =
        started > 0 && started <= length
            ? layout.slotOffset(runStart + started - 1) + Slot.DETAILS_OFFSET
            : DeferredCharges.NONE;
    retries.endPoll(deadLetters == null, namedByRun);
    if (deadLetters != null && next == length) {
      if (consumed < length) {
        deferredRuns.recordAllReturned(runStart);
      } else {
        deferredRuns.recordLastReturned();
      }
    }
  }

  /** Gives the rest of a run up, so that it need not wait for this end's next poll. */
  private void handBack() {
    if (consumed == next) {
      // Release "run": pairs with the acquire in RingState.run, by whoever adopts it.
      memory.putLongRelease(
          runOffset, Run.withProgress(Run.open(Run.NOBODY, length), started, consumed));
      taker.noteHandedBack(runStart);
      next = length;
      consumed = length;
    }
  }

  @Override
  public void repair() {
    taker.repair();
    if (taker.needsSlowPath()) {
      quickMessagesLeft = RunTaker.NO_QUICK_RUNS;
    }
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
  public long progress() {
    return taker.head();
  }

  @Override
  public boolean hasReceived() {
    return takenUpTo != 0;
  }

  @Override
  public RingState state() {
    return state;
  }
}
