package io.ringpipe.ring;

import io.ringpipe.MessageHandler;
import io.ringpipe.internal.end.Lifecycle;
import io.ringpipe.internal.end.PollLoop;
import io.ringpipe.internal.end.ReceivingEnd;
import io.ringpipe.internal.file.EventCounter;
import io.ringpipe.internal.memory.Memory;
import io.ringpipe.internal.ring.storage.RingLayout;
import io.ringpipe.internal.ring.storage.RingState;
import io.ringpipe.internal.ring.storage.Run;
import io.ringpipe.internal.ring.storage.RunTaker;
import io.ringpipe.internal.ring.storage.Slot;
import io.ringpipe.internal.ring.storage.SlotReader;
import io.ringpipe.internal.seat.Segment;
import io.ringpipe.internal.wait.CheckTimer;
import io.ringpipe.internal.wait.ReadPacer;
import java.lang.invoke.VarHandle;
import org.jspecify.annotations.Nullable;

/**
 * Reads runs of committed slots in place. It records its progress in the run's word, so that
 * whoever adopts the run after its death goes on where it stopped.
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

  // The current run, which is over when next reaches length. Counts are from its start.
  private long runStart;
  private int runOffset;
  private int length;
  private int next;
  private int started;
  private int consumed;

  /** No run, deferred message or retry is open, and there are no dead letters to count for. */
  private boolean betweenRuns;

  private boolean outOfOrder;
  private long takenUpTo;

  /** The run's length, or 0 while {@link #retries} must be asked before each message. */
  private int directLength;

  private long details;
  private int messageOffset;
  private int messageLength;
  private boolean startedBefore;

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
    pacer.beforeLooking();
    if (!isReady() || limit <= 0) {
      return pollLoop.foundNothing(handler, limit);
    }
    // A caller that spins will be back at once, so its first message need not wait for a scan.
    boolean alone = pacer.hasWaited() && timer.isSpinning() && !pacer.isStreaming();
    return alone && betweenRuns && tryDeliverAlone(handler, limit) ? 1 : pollRuns(handler, limit);
  }

  /**
   * Delivers one message as a run of its own. It does as little as it can, so that the CPU can run
   * ahead to a reply's first store while this message's cache line is on its way.
   */
  private boolean tryDeliverAlone(MessageHandler handler, int limit) {
    Memory memory = this.memory;
    RunTaker taker = this.taker;
    long index = taker.head();
    int slot = taker.headSlotOffset();
    int run = taker.headRunOffset();
    pollLoop.beginPoll();
    try {
      if (!taker.tryTakeOne()) {
        return false;
      }
      long word = memory.getLong(slot + Slot.DETAILS_OFFSET);
      int payload = slot + Slot.PAYLOAD_OFFSET;
      details = word;
      startedBefore = false;
      outOfOrder = false;
      takenUpTo = index + 1;
      try {
        if (Integer.compareUnsigned(Slot.inlineLength(word), longestInline) > 0) {
          payload = reader.payloadOffset(index, word);
        }
        VarHandle.storeStoreFence(); // As in takeMessage.
        handler.onMessage(memory.buffer(), payload, Slot.length(word));
      } catch (Throwable e) {
        beginRun(index, 1, 1, 0);
        retries.handlerThrew();
        endPoll();
        throw e;
      }
      taker.finishRun(index, run, index + 1);
      pacer.received(1, limit);
      return true;
    } finally {
      pollLoop.release();
    }
  }

  private int pollRuns(MessageHandler handler, int limit) {
    pollLoop.beginPoll();
    try {
      int slots = betweenRuns ? taker.takeNew(limit) : 0;
      int count = slots > 0 ? deliverRun(handler, taker.head() - slots, slots) : 0;
      if (count == 0 || !(count == limit || taker.hasCaughtUp())) {
        count = deliverRest(handler, limit, count);
      }
      pacer.received(count, limit);
      return count;
    } finally {
      pollLoop.finishPoll(this);
    }
  }

  /** Delivers further new runs, and handles everything else on the slow path. */
  private int deliverRest(MessageHandler handler, int limit, int delivered) {
    int count = delivered;
    while (count < limit && !lifecycle.isClosed() && !(betweenRuns && taker.hasCaughtUp())) {
      int slots = betweenRuns ? taker.takeNew(limit - count) : 0;
      if (slots > 0) {
        count += deliverRun(handler, taker.head() - slots, slots);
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
   * Delivers a run whose first message is started. If it stops early, the slow path continues from
   * there.
   */
  private int deliverRun(MessageHandler handler, long start, int slots) {
    Memory memory = this.memory;
    int offset = layout.runOffset(start);
    long open = Run.open(id, slots);
    boolean storesBack = pacer.storesBack();
    startedBefore = false;
    outOfOrder = false;
    takenUpTo = start + slots;
    for (int done = 0; ; ) {
      int slot = layout.slotOffset(start + done);
      long word = memory.getLong(slot + Slot.DETAILS_OFFSET);
      int payload = slot + Slot.PAYLOAD_OFFSET;
      details = word;
      try {
        if (Integer.compareUnsigned(Slot.inlineLength(word), longestInline) > 0) {
          payload = reader.payloadOffset(start + done, word);
        }
        VarHandle.storeStoreFence(); // As in takeMessage.
        handler.onMessage(memory.buffer(), payload, Slot.length(word));
      } catch (Throwable e) {
        beginRun(start, slots, done + 1, done);
        retries.handlerThrew();
        throw e;
      }
      if (storesBack) {
        memory.evictFromOthers(slot + Slot.DETAILS_OFFSET, word);
        if (Slot.length(word) > Slot.INLINE_LENGTH) {
          pacer.storeBack(payload, Slot.length(word));
        }
      }
      if (++done == slots) {
        taker.finishRun(start, offset, start + slots);
        taker.endRun(pollLoop.detector());
        return slots;
      }
      if (lifecycle.isClosed()) {
        beginRun(start, slots, done, done);
        recordProgress();
        return done;
      }
      // Release "run": pairs with the acquire in RingState.run. One store consumes a message and
      // starts the next.
      memory.putLongRelease(offset, Run.withProgress(open, done + 1, done));
    }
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
