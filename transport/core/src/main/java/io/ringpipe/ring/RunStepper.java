package io.ringpipe.ring;

import io.ringpipe.internal.end.FailureDetector;
import io.ringpipe.internal.file.EventCounter;
import io.ringpipe.internal.memory.Memory;
import io.ringpipe.internal.ring.storage.RingLayout;
import io.ringpipe.internal.ring.storage.RingState;
import io.ringpipe.internal.ring.storage.Run;
import io.ringpipe.internal.ring.storage.RunTaker;
import io.ringpipe.internal.ring.storage.Slot;
import io.ringpipe.internal.ring.storage.SlotReader;
import io.ringpipe.internal.seat.Segment;
import java.lang.invoke.VarHandle;
import org.jspecify.annotations.Nullable;

/**
 * A consumer's slow path: it goes through runs a step at a time, and covers skipped slots, deferred
 * messages, redeliveries and dead letters. Its steps are those of a {@code MessageSource}.
 */
final class RunStepper {
  private final Memory memory;
  private final RingLayout layout;
  private final RingState state;
  private final RunTaker taker;
  private final FailureDetector detector;
  private final SlotReader reader;
  private final Retries retries;
  private final DeferredRuns deferredRuns;
  private final @Nullable DeadLetters deadLetters;
  private final long id;

  // The current run, which is over when next reaches length. Counts are from its start.
  private long runStart;
  private int runOffset;
  private int length;
  private int next;
  private int started;
  private int consumed;

  /** The run's length, or 0 while {@link #retries} must be asked before each message. */
  private int directLength;

  private boolean betweenRuns;
  private boolean outOfOrder;
  private long takenUpTo;

  // The message that was taken last.
  private long details;
  private int payloadOffset;
  private boolean startedBefore;

  RunStepper(
      Segment segment,
      RingLayout layout,
      RingState state,
      RunTaker taker,
      FailureDetector detector,
      @Nullable DeadLetters deadLetters) {
    this.layout = layout;
    this.state = state;
    this.taker = taker;
    this.detector = detector;
    this.deadLetters = deadLetters;
    memory = segment.memory();
    id = segment.id();
    reader = new SlotReader(segment, layout);
    retries = new Retries(memory);
    deferredRuns = new DeferredRuns(memory, layout, state);
  }

  /**
   * Tells whether the fast path may take the next run: no run, deferred message or retry is open,
   * and there are no dead letters to count for.
   */
  boolean isBetweenRuns() {
    return betweenRuns;
  }

  boolean hasSlotsLeft() {
    return next < length;
  }

  long details() {
    return details;
  }

  int payloadOffset() {
    return payloadOffset;
  }

  boolean redelivered() {
    return startedBefore || outOfOrder;
  }

  /** Returns the end of the latest run that this consumer took, on either path, or 0. */
  long takenUpTo() {
    return Math.max(takenUpTo, taker.finishedTo());
  }

  /** Takes over a run in which the fast path's handler threw, after so many messages. */
  void resumeAfterThrow(long start, int slots, int done) {
    beginRun(start, slots, done + 1, done);
    handlerThrew();
  }

  /** The run's word already counts the message as started. */
  void handlerThrew() {
    retries.handlerThrew();
  }

  /** Takes over a run that the fast path left between two messages. */
  void resume(long start, int slots, int done) {
    beginRun(start, slots, done, done);
    recordProgress();
  }

  /** Lets the fast path go on, if these steps have nothing left open. */
  void tryEndRuns() {
    betweenRuns =
        consumed == length && deferredRuns.isEmpty() && retries.isIdle() && deadLetters == null;
  }

  /** Records the next message as in flight, or returns false if there is none. */
  boolean take(int wanted) {
    while (next < directLength || advance(wanted)) {
      long index = runStart + next;
      if (state.stamp(index) == Slot.committed(index) && takeMessage(index)) {
        return true;
      }
      passSkipped(index);
    }
    return false;
  }

  /** Records a message as in flight, or returns false if it has become a dead letter. */
  private boolean takeMessage(long index) {
    details = memory.getLong(layout.slotOffset(index) + Slot.DETAILS_OFFSET);
    payloadOffset = reader.payloadOffset(index, details);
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
      deadLetters.send(Slot.type(details), memory.buffer(), payloadOffset, Slot.length(details));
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
    taker.endRun(detector);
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
    outOfOrder = start + length < takenUpTo();
    takenUpTo = Math.max(takenUpTo, start + length);
  }

  private void recordProgress() {
    // Release "run": pairs with the acquire in RingState.run.
    memory.putLongRelease(runOffset, Run.withProgress(Run.open(id, length), started, consumed));
  }

  void pass() {
    next++;
  }

  void consume() {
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

  void leave() {
    if (startedBefore) {
      retries.leave();
    } else {
      started = next;
      recordProgress();
    }
  }

  void endPoll() {
    if (hasDeferred()) {
      endPollWithDeferred();
    } else if (directLength == 0) {
      retries.allConsumed();
    }
    if (next < length) {
      handBack();
    }
    tryEndRuns();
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
}
