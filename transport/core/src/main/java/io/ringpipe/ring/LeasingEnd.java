package io.ringpipe.ring;

import io.ringpipe.MessageHandler;
import io.ringpipe.internal.end.Lifecycle;
import io.ringpipe.internal.end.PollLoop;
import io.ringpipe.internal.end.ReceivingEnd;
import io.ringpipe.internal.file.EventCounter;
import io.ringpipe.internal.memory.Memory;
import io.ringpipe.internal.seat.Segment;
import io.ringpipe.internal.wait.CheckTimer;
import io.ringpipe.internal.wait.ReadPacer;
import java.lang.invoke.VarHandle;
import org.agrona.collections.IntArrayList;
import org.agrona.concurrent.NanoClock;
import org.jspecify.annotations.Nullable;

/**
 * A consumer of a leased ring. Its handler reads each message from a lease, after the slot has been
 * freed. An attempt is charged before the handler starts, and refunded if the message is left or
 * deferred.
 */
final class LeasingEnd implements RingConsumer, SeatedRingEnd, ReceivingEnd {
  private static final int NONE = LeaseTable.NONE;

  private final Segment segment;
  private final Memory memory;
  private final NanoClock clock;
  private final PollLoop pollLoop;
  private final CheckTimer timer;
  private final LeaseLayout leases;
  private final RingState state;
  private final LeaseTable table;
  private final LeaseTaker taker;
  private final Suspects suspects;
  private final @Nullable DeadLetters deadLetters;
  private final IntArrayList deferred = new IntArrayList(0, Integer.MIN_VALUE);

  /** An empty lease that this end keeps for its next message. */
  private int empty = NONE;

  /** The lease of the message being handled. */
  private int current = NONE;

  private boolean passed;
  private boolean mayHaveOrphans;
  private boolean outOfLeases;
  private long takenUpTo;

  /** The current message's details, as they were before this attempt. */
  private long details;

  private boolean redelivered;

  LeasingEnd(
      Segment segment, RingLayout layout, LeaseLayout leases, @Nullable DeadLetters deadLetters) {
    this.segment = segment;
    this.leases = leases;
    this.deadLetters = deadLetters;
    memory = segment.memory();
    clock = segment.clock();
    pollLoop = new PollLoop(segment, this);
    timer = pollLoop.detector().timer();
    state = new RingState(segment, layout);
    table = new LeaseTable(segment, leases, state);
    taker = new LeaseTaker(segment, layout, leases, state, table, pollLoop.pacer());
    suspects = new Suspects(memory);
    // Before any new message, so that a restarted consumer resumes in order.
    mayHaveOrphans = table.findOrphan() != NONE;
  }

  @Override
  public PollLoop pollLoop() {
    return pollLoop;
  }

  @Override
  public int poll(MessageHandler handler, int limit) {
    ReadPacer pacer = pollLoop.pacer();
    pacer.beforeLooking();
    if (!isReady() || limit <= 0) {
      return pollLoop.foundNothing(handler, limit);
    }
    pollLoop.beginPoll();
    try {
      Lifecycle lifecycle = pollLoop.lifecycle();
      int count = 0;
      while (count < limit
          && !lifecycle.isClosed()
          && (deliverUsual(handler, count) || deliverNext(handler, 1))) {
        count++;
      }
      pacer.received(count, limit);
      return count;
    } finally {
      pollLoop.finishPoll(this);
    }
  }

  /** Delivers a new message through the lease that this end keeps, unless anything is unusual. */
  private boolean deliverUsual(MessageHandler handler, int delivered) {
    // The timer spares quick jobs the clock, once this poll's first job has proved to be quick.
    if (delivered < 2) {
      timer.readClockNextTime();
    }
    if (timer.isDue()) {
      repair();
    }
    int lease = empty;
    if (lease == NONE || lease >= leases.firstSpare || mayHaveOrphans || !deferred.isEmpty()) {
      return false;
    }
    long index = taker.moveNew(lease, timer.lastClockRead());
    if (index == LeaseTaker.NO_MESSAGE) {
      return false;
    }
    empty = NONE;
    accept(lease, index);
    handle(handler);
    table.setMessage(lease, LeaseTable.EMPTY);
    empty = lease;
    current = NONE;
    return true;
  }

  @Override
  public int countWaiting(int most) {
    return taker.runs.countWaiting(most);
  }

  @Override
  public int lastLength() {
    return Slot.length(details);
  }

  @Override
  public boolean isReady() {
    return mayHaveOrphans || (!outOfLeases && taker.runs.isReady());
  }

  @Override
  public boolean handleNext(MessageHandler handler, int wanted) {
    if (passed) {
      defer();
      // A batch that killed its worker is retried one message per poll, to find the guilty one.
      if (wasStartedBefore()) {
        return false;
      }
    }
    if (!take()) {
      return false;
    }
    suspects.acquit();
    handle(handler);
    return true;
  }

  private void handle(MessageHandler handler) {
    memory.putLong(
        leases.detailsOffset(current),
        Slot.withRedeliveries(details, Slot.redeliveries(details) + 1) | LeaseLayout.STARTED);
    // Keeps the handler's effects behind that record, so that no message can come again unflagged.
    VarHandle.storeStoreFence();
    handler.onMessage(memory.buffer(), leases.payloadOffset(current), Slot.length(details));
  }

  private boolean wasStartedBefore() {
    return (details & LeaseLayout.STARTED) != 0;
  }

  private boolean take() {
    long now = clock.nanoTime();
    // A busy consumer is never stuck, yet a dead one's messages must not wait for the backlog.
    if (timer.isDueAt(now)) {
      repair();
    }
    while (true) {
      if (mayHaveOrphans && takeOrphan(now)) {
        return true;
      }
      if (empty == NONE && !claimEmpty()) {
        return false;
      }
      long index = taker.moveNext(empty, now);
      if (index >= 0) {
        accept(empty, index);
        empty = NONE;
        return true;
      }
      if (index == LeaseTaker.NO_MESSAGE) {
        return false;
      }
      mayHaveOrphans = true;
    }
  }

  private boolean claimEmpty() {
    if (!taker.runs.isReady()) {
      return false;
    }
    empty = table.claimEmpty(!deferred.isEmpty());
    outOfLeases = empty == NONE;
    return !outOfLeases;
  }

  private void accept(int lease, long index) {
    current = lease;
    details = memory.getLong(leases.detailsOffset(lease));
    redelivered = wasStartedBefore() || index < takenUpTo - 1;
    takenUpTo = Math.max(takenUpTo, index + 1);
  }

  private boolean takeOrphan(long now) {
    for (int lease = table.adopt(); lease != NONE; lease = table.adopt()) {
      long index = table.message(lease);
      accept(lease, index);
      requireLegalLength(index);
      memory.putLong(leases.sinceOffset(lease), now);
      if (deadLetters == null || !deadLetters.isDue(Slot.redeliveries(details))) {
        if (wasStartedBefore()) {
          EventCounter.REDELIVERIES.add(memory, 1);
        }
        return true;
      }
      deadLetters.send(
          Slot.type(details), memory.buffer(), leases.payloadOffset(lease), Slot.length(details));
      current = NONE;
      release(lease);
    }
    mayHaveOrphans = false;
    return false;
  }

  private void requireLegalLength(long index) {
    int longest = segment.shape().maxMessageSize();
    if (Slot.length(details) > longest) {
      throw segment.damaged(
          "the lease of message "
              + index
              + " has length "
              + Slot.length(details)
              + ", where at most "
              + longest
              + " was expected");
    }
  }

  @Override
  public void pass() {
    passed = true;
  }

  /** Records that the current message's handler returned without consuming it. */
  private void defer() {
    memory.putLong(leases.detailsOffset(current), details | LeaseLayout.STARTED);
    deferred.addInt(current);
    suspects.add(leases.detailsOffset(current));
    current = NONE;
    passed = false;
  }

  @Override
  public void consume() {
    if (!deferred.isEmpty()) {
      consumeDeferredLeases();
    }
    if (passed) {
      if (empty == NONE && current < leases.firstSpare) {
        table.setMessage(current, LeaseTable.EMPTY);
        empty = current;
      } else {
        release(current);
      }
      current = NONE;
      passed = false;
    }
  }

  private void consumeDeferredLeases() {
    suspects.forget();
    for (int i = 0; i < deferred.size(); i++) {
      release(deferred.getInt(i));
    }
    deferred.clear();
    outOfLeases = false;
  }

  private void release(int lease) {
    table.setMessage(lease, LeaseTable.EMPTY);
    table.giveUp(lease);
  }

  @Override
  public void leave() {
    memory.putLong(leases.detailsOffset(current), details);
    handBack();
  }

  /** Gives the current message up, so that it need not wait for this end's next poll. */
  private void handBack() {
    table.giveUp(current);
    current = NONE;
    mayHaveOrphans = true;
  }

  @Override
  public void endPoll() {
    if (passed) {
      defer();
    }
    if (current != NONE) {
      // Something threw, and this message alone is to blame.
      handBack();
    } else if (deadLetters == null && !suspects.isEmpty()) {
      suspects.chargeAllBut(Suspects.NONE);
    }
  }

  @Override
  public void repair() {
    taker.runs.repair();
    mayHaveOrphans |= table.findOrphan() != NONE;
    outOfLeases = false;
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
    return taker.runs.head();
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
