package io.ringpipe.ring;

import io.ringpipe.MessageHandler;
import io.ringpipe.internal.end.Lifecycle;
import io.ringpipe.internal.end.PollLoop;
import io.ringpipe.internal.end.ReceivingEnd;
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
 * <p>{@link #deliverNewRun} is the whole protocol for plain messages, and {@link #deliverLone} is
 * the same for a run of one. {@link RunStepper} handles every other case.
 */
final class ConsumingEnd implements RingConsumer, SeatedRingEnd, ReceivingEnd {
  private final Memory memory;
  private final PollLoop pollLoop;
  private final Lifecycle lifecycle;
  private final CheckTimer timer;
  private final ReadPacer pacer;
  private final RingState state;
  private final RunTaker taker;
  private final SlotReader reader;
  private final RunStepper stepper;
  private final long id;
  private final long startedLoneRun;
  private final int longestInline;

  // Parts of the layout again, so that the usual poll has fewer objects to go through.
  private final long slotsAddress;
  private final long runsAddress;
  private final long takeHintAddress;
  private final long mask;

  /** Added to the low half of a slot's address, it gives the offset of the slot's payload. */
  private final int payloadBias;

  /** How many more messages {@link #poll} may take by itself. Lone ones are not counted. */
  private int quickMessagesLeft = RunTaker.NO_QUICK_RUNS;

  // The message being handled, or just received.
  private long details;
  private boolean redelivered;

  @SuppressWarnings("unused") // Only keeps loads from being dropped.
  private long prefetched;

  ConsumingEnd(Segment segment, RingLayout layout, @Nullable DeadLetters deadLetters) {
    memory = segment.memory();
    id = segment.id();
    startedLoneRun = Run.withProgress(Run.open(id, 1), 1, 0);
    pollLoop = new PollLoop(segment, this);
    lifecycle = pollLoop.lifecycle();
    timer = pollLoop.detector().timer();
    pacer = pollLoop.pacer();
    reader = new SlotReader(segment, layout);
    longestInline = reader.longestInline;
    state = new RingState(segment, layout);
    taker = new RunTaker(segment, layout, state, pacer);
    stepper = new RunStepper(segment, layout, state, taker, pollLoop.detector(), deadLetters);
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
    return taker.isReady() || stepper.hasSlotsLeft();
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
    // A caller that spins will be back at once, so one run is enough for this poll.
    int count = timer.isSpinning() ? deliverQuickly(handler, start, Math.min(limit, allowed)) : 0;
    return count > 0 ? count : pollSlowly(handler, limit);
  }

  /** Delivers one run and does no chores. Returns 0 if anything is unusual. */
  private int deliverQuickly(MessageHandler handler, long start, int most) {
    pollLoop.beginPoll();
    try {
      int count = 0;
      if (pacer.hasWaited()) {
        // The first message after a wait need not wait for a scan.
        count =
            pacer.storesBack()
                ? deliverNewRun(handler, start, 1, false)
                : deliverLone(handler, start);
      } else if (most > 0) {
        count = deliverNewRun(handler, start, most, false);
        quickMessagesLeft -= count;
      }
      if (count > 0) {
        pacer.receivedQuickly(count);
      }
      return count;
    } finally {
      if (stepper.isBetweenRuns()) {
        pollLoop.release();
      } else {
        pollLoop.finishPoll(this);
      }
    }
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
      boolean isQuick = stepper.isBetweenRuns() && timer.isSpinning() && !pacer.mayHoldOff();
      quickMessagesLeft = isQuick ? taker.allowQuickRuns() : RunTaker.NO_QUICK_RUNS;
      return count;
    } finally {
      pollLoop.finishPoll(this);
    }
  }

  /** Delivers new runs whole, and everything else step by step. */
  private int deliverRuns(MessageHandler handler, int limit) {
    int count = 0;
    while (count < limit
        && !lifecycle.isClosed()
        && !(stepper.isBetweenRuns() && taker.hasCaughtUp())) {
      int delivered =
          stepper.isBetweenRuns() && !taker.needsSlowPath()
              ? deliverNewRun(handler, taker.head(), taker.limitRun(limit - count), true)
              : 0;
      if (delivered > 0) {
        count += delivered;
        taker.endRun(pollLoop.detector());
      } else if (deliverNext(handler, limit - count)) {
        count++;
        stepper.tryEndRuns();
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
    redelivered = false;
    if (isSized) {
      taker.beginSizedRun(count, most);
    }
    boolean storesBack = pacer.storesBack();
    long slot = first;
    for (int done = 0; ; slot += Slot.LENGTH) {
      long word = memory.getLongAt(slot + Slot.DETAILS_OFFSET);
      int payload;
      try {
        payload = handle(handler, memory, start + done, slot, word);
      } catch (Throwable e) {
        quickMessagesLeft = RunTaker.NO_QUICK_RUNS;
        stepper.resumeAfterThrow(start, count, done);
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
        quickMessagesLeft = RunTaker.NO_QUICK_RUNS;
        stepper.resume(start, count, done);
        return done;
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

  /** Does as {@link #deliverNewRun} with one message, in far fewer instructions. */
  private int deliverLone(MessageHandler handler, long index) {
    Memory memory = this.memory;
    long slot = slotsAddress + (index & mask) * Slot.LENGTH;
    long run = runsAddress + (index & mask) * Long.BYTES;
    // Acquire "run", and then "stamp": as in deliverNewRun.
    long found = memory.getLongAcquireAt(run);
    if (memory.getLongAcquireAt(slot) != Slot.committed(index)
        || !Run.isFree(found, index)
        || !memory.compareAndSetLongAt(run, found, startedLoneRun)) {
      return 0;
    }
    // Release "hint": as in deliverNewRun.
    memory.putLongReleaseAt(takeHintAddress, index + 1);
    taker.passRun(index + 1);
    redelivered = false;
    try {
      handle(handler, memory, index, slot, memory.getLongAt(slot + Slot.DETAILS_OFFSET));
    } catch (Throwable e) {
      quickMessagesLeft = RunTaker.NO_QUICK_RUNS;
      stepper.resumeAfterThrow(index, 1, 0);
      throw e;
    }
    // Release "run": as in Run.finish.
    memory.putLongReleaseAt(run, index + 1);
    Doorbell.ringForSpace(memory);
    taker.noteFinished(index, index + 1);
    return 1;
  }

  /** Runs the handler on a message that the run's word counts as started. Returns its offset. */
  private int handle(MessageHandler handler, Memory memory, long index, long slot, long word) {
    int payload = (int) slot + payloadBias;
    details = word;
    if (Integer.compareUnsigned(Slot.inlineLength(word), longestInline) > 0) {
      payload = reader.payloadOffset(index, word);
      prefetchAnnexes(payload, Slot.length(word));
    }
    VarHandle.storeStoreFence(); // As in RunStepper.takeMessage.
    handler.onMessage(memory.buffer(), payload, Slot.length(word));
    return payload;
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

  @Override
  public boolean handleNext(MessageHandler handler, int wanted) {
    quickMessagesLeft = RunTaker.NO_QUICK_RUNS;
    if (!stepper.take(wanted)) {
      return false;
    }
    details = stepper.details();
    redelivered = stepper.redelivered();
    try {
      handler.onMessage(memory.buffer(), stepper.payloadOffset(), Slot.length(details));
    } catch (Throwable e) {
      stepper.handlerThrew();
      throw e;
    }
    return true;
  }

  @Override
  public void pass() {
    stepper.pass();
  }

  @Override
  public void consume() {
    stepper.consume();
  }

  @Override
  public void leave() {
    stepper.leave();
  }

  @Override
  public void endPoll() {
    taker.endPoll();
    if (!stepper.isBetweenRuns()) {
      stepper.endPoll();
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
    return redelivered;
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
    return stepper.takenUpTo() != 0;
  }

  @Override
  public RingState state() {
    return state;
  }
}
