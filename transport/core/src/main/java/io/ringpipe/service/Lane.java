package io.ringpipe.service;

import static java.util.concurrent.TimeUnit.SECONDS;

import io.ringpipe.internal.end.BiasedLock;
import io.ringpipe.internal.end.Lifecycle;
import io.ringpipe.internal.file.EventCounter;
import io.ringpipe.internal.memory.Memory;
import io.ringpipe.internal.seat.Segment;
import io.ringpipe.internal.wait.CheckTimer;
import io.ringpipe.internal.wait.Doorbell;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/**
 * A client's slots, which it fills in the order of its tickets. Its threads take turns to send. No
 * other client stores to a lane, so a client that is paused anywhere holds up only itself.
 */
final class Lane {
  private static final VarHandle NEXT_TICKET;
  private static final long PATH_CHECK_NANOS = SECONDS.toNanos(1);

  static {
    try {
      NEXT_TICKET = MethodHandles.lookup().findVarHandle(Lane.class, "nextTicket", long.class);
    } catch (ReflectiveOperationException e) {
      throw new ExceptionInInitializerError(e);
    }
  }

  final Segment segment;
  final ServiceLayout layout;
  final Lifecycle lifecycle;

  /** Rings for every reply. */
  final Doorbell doorbell;

  private final Memory memory;
  private final Doorbell servers;
  private final int seat;
  private final int offset;
  private final int retries;
  private final Call[] calls;
  private final BiasedLock sending = new BiasedLock();
  private final CheckTimer abandonedTimer;
  private long nextTicket;
  private volatile long lastPathCheck;
  private volatile @Nullable Thread waitingForRoom;

  /** Takes the lane of the segment's seat over, and withdraws whatever its last holder left. */
  Lane(Segment segment, ServiceLayout layout, int retries) {
    this.segment = segment;
    this.layout = layout;
    this.retries = retries;
    memory = segment.memory();
    lifecycle = new Lifecycle(segment);
    seat = segment.seats().own();
    offset = layout.laneOffset(seat);
    doorbell = new Doorbell(memory, offset);
    servers = Doorbell.forData(memory);
    abandonedTimer = new CheckTimer(segment.clock());
    lastPathCheck = abandonedTimer.lastCheck();
    if (!LaneBits.isSet(memory, layout.openedLanesOffset, seat)) {
      segment.file().reserve(offset, layout.laneLength);
      LaneBits.set(memory, layout.openedLanesOffset, seat, true);
    }
    segment.file().prefault(offset, layout.laneLength);
    ServiceRecovery recovery = new ServiceRecovery(segment, layout);
    calls = new Call[layout.slots];
    long lastTicket = 0;
    for (int slot = 0; slot < calls.length; slot++) {
      calls[slot] = new Call(segment, layout, recovery, offset, slot);
      calls[slot].abandon();
      lastTicket = Math.max(lastTicket, memory.getLongAcquire(ticketOffset(slot)));
    }
    nextTicket = Slot.checkedTicket(segment, lastTicket) + 1;
  }

  private int ticketOffset(int slot) {
    return layout.requestOffset(offset, slot) + Slot.TICKET;
  }

  Call callAt(long ticket) {
    return calls[layout.slotOf(ticket)];
  }

  long nextTicket() {
    // Acquire "issued": pairs with the release in issueTicketsThrough.
    return (long) NEXT_TICKET.getAcquire(this);
  }

  /** Tells whether the calls after an unanswered one must be unanswered too. */
  boolean repliesInOrderAfter(long ticket) {
    return ReplyOrder.holdsAfter(memory, offset, ticket);
  }

  /** Sends a request, or returns null if every slot is in use. The caller then owns the call. */
  @Nullable Call trySend(byte @Nullable [] array, long source, int length) {
    Call call;
    BiasedLock.Hold hold = lockFor(length);
    try {
      call = start(Call.Use.BLOCKING, null, array, source, length);
    } finally {
      sending.unlock(hold);
    }
    if (call != null) {
      alertServers();
    }
    return call;
  }

  /** Sends a request for a collector, which may finish it at once. Returns its id, or no room. */
  long trySend(
      Call.Use use, @Nullable FutureCall future, byte @Nullable [] array, long source, int length) {
    long id;
    BiasedLock.Hold hold = lockFor(length);
    try {
      if (start(use, future, array, source, length) == null) {
        return Client.NO_ROOM;
      }
      id = nextTicket - 1;
    } finally {
      sending.unlock(hold);
    }
    alertServers();
    return id;
  }

  private BiasedLock.Hold lockFor(int length) {
    if (length > layout.maxMessageSize) {
      throw layout.tooLarge(segment.path(), "request", length);
    }
    return sending.lock();
  }

  private @Nullable Call start(
      Call.Use use, @Nullable FutureCall future, byte @Nullable [] array, long source, int length) {
    lifecycle.requireOpen();
    long ticket = nextTicket;
    Call call = callAt(ticket);
    if (call.use() != Call.Use.FREE) {
      ticket = findFreeTicket();
      if (ticket == Client.NO_ROOM) {
        return null;
      }
      call = callAt(ticket);
    }
    if (retries > 0) {
      call.save(array, source, length);
    }
    call.id = ticket;
    call.future = future;
    call.retriesLeft = retries;
    call.write(array, source, length);
    call.setUse(use);
    issueTicketsThrough(ticket);
    return call;
  }

  private long findFreeTicket() {
    boolean checks = false;
    for (long ticket = nextTicket; ticket < nextTicket + calls.length; ticket++) {
      Call call = callAt(ticket);
      Call.Use use = call.use();
      if (use == Call.Use.ABANDONED) {
        checks = checks || abandonedTimer.isDueAt(segment.clock().nanoTime());
        if (call.isAnswered() || (checks && call.closeIfServerLost())) {
          return ticket;
        }
      } else if (use == Call.Use.FREE) {
        return ticket;
      }
    }
    return Client.NO_ROOM;
  }

  private void issueTicketsThrough(long last) {
    if (last != nextTicket) {
      // The calls that are passed get new tickets, and may have their replies already.
      ReplyOrder.suspendThrough(memory, offset, last);
    }
    for (long ticket = nextTicket; ticket <= last; ticket++) {
      // Release "ticket": pairs with the acquire in LaneScanner.hasTicket.
      memory.putLongRelease(ticketOffset(layout.slotOf(ticket)), ticket);
    }
    // Release "issued": pairs with the acquire in nextTicket.
    NEXT_TICKET.setRelease(this, last + 1);
  }

  private void alertServers() {
    LaneBits.set(memory, layout.activeLanesOffset, seat, true);
    servers.ringOne();
  }

  /**
   * Looks into a call that is taking long, and sends it again if its server is lost and it may be.
   * Returns true if it has failed for that reason. Only for the call's owner.
   */
  boolean check(Call call, long waitedNanos) {
    call.stamp(waitedNanos);
    if (!LaneBits.isSet(memory, layout.activeLanesOffset, seat)) {
      alertServers();
    }
    if (!call.closeIfServerLost()) {
      return false;
    }
    lifecycle.requireOpen();
    memory.getAndAddLong(layout.lostCallsOffset, 1);
    if (call.retriesLeft == 0) {
      return true;
    }
    call.retriesLeft--;
    resend(call);
    return false;
  }

  private void resend(Call call) {
    BiasedLock.Hold hold = sending.lock();
    try {
      lifecycle.requireOpen();
      call.writeSaved();
      issueTicketsThrough(nextTicket + layout.slotOf(call.slot - nextTicket));
    } finally {
      sending.unlock(hold);
    }
    EventCounter.REDELIVERIES.add(memory, 1);
    alertServers();
  }

  /** Throws if the file was removed, since no new server could then find the calls. */
  void checkPath(long now) {
    if (now - lastPathCheck >= PATH_CHECK_NANOS) {
      segment.file().requireStillAtPath();
      lastPathCheck = now;
    }
  }

  /** Frees the slot of a call whose outcome has been read. */
  void release(Call call) {
    call.release();
    LockSupport.unpark(waitingForRoom);
  }

  void abandon(Call call) {
    call.abandon();
    LockSupport.unpark(waitingForRoom);
  }

  /** Names the thread to wake when a slot comes free. The wake can be missed, so time the wait. */
  void setWaitingForRoom(@Nullable Thread thread) {
    waitingForRoom = thread;
  }

  boolean isAnyoneWaitingForRoom() {
    return waitingForRoom != null;
  }

  /** Throws if a close may have taken the file away under the reply that was just read. */
  void requireReplyWasWhole() {
    VarHandle.acquireFence();
    lifecycle.requireOpen();
  }

  ServerLostException serverLost() {
    return new ServerLostException(
        "The server of a call to "
            + segment.path()
            + " died or closed after starting on it, so the request may or may not have run. Call"
            + " again if that is safe, or set retries.");
  }

  TimeoutException timedOut(Call call) {
    // A call is retried only after a server had started on it.
    boolean started = call.hadStarted() || call.retriesLeft < retries;
    return new TimeoutException(
        "A call to "
            + segment.path()
            + (started
                ? " timed out after a server had started on it. Its reply will be dropped."
                : " timed out before any server took it, and will not run. Start a server, or allow more time."));
  }

  String noRoom() {
    return "This client of %s has all its %d calls in flight, so the request was not sent. Wait for replies, or create the service with a larger maxCallsInFlight."
        .formatted(segment.path(), calls.length);
  }

  void close() {
    lifecycle.close(this::withdrawAll);
  }

  /** Once this has had the lock, no thread can send, since each then finds the end closed. */
  private void withdrawAll() {
    BiasedLock.Hold hold = sending.lock();
    try {
      for (Call call : calls) {
        if (call.use() != Call.Use.FREE) {
          call.tryWithdraw();
          call.doorbell.ring();
        }
      }
      doorbell.ring();
    } finally {
      sending.unlock(hold);
      LockSupport.unpark(waitingForRoom);
    }
  }
}
