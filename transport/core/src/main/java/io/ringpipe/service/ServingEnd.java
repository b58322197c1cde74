package io.ringpipe.service;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.concurrent.TimeUnit.NANOSECONDS;

import io.ringpipe.internal.end.Lifecycle;
import io.ringpipe.internal.end.PollLoop;
import io.ringpipe.internal.end.PolledEnd;
import io.ringpipe.internal.end.Waiters;
import io.ringpipe.internal.file.Settings;
import io.ringpipe.internal.memory.Memory;
import io.ringpipe.internal.seat.Segment;
import io.ringpipe.internal.wait.Waiter;
import java.util.Objects;
import java.util.concurrent.TimeUnit;

/**
 * A server. It copies a request out and only then claims it, so a handler never reads the file, and
 * a caller that gives up can have its slot back however long the handler takes.
 */
final class ServingEnd implements Server, PolledEnd {
  private static final int SPINS_PER_CLOCK_READ = 32;

  private final Segment segment;
  private final Memory memory;
  private final ServiceLayout layout;
  private final int ownSeat;
  private final LaneScanner scanner;
  private final Prefetcher prefetcher;
  private final CopyBuffer request = new CopyBuffer();
  private final RequestSource source;
  private final PollLoop loop;
  private final Lifecycle lifecycle;
  private final ReplyWriter replies;
  private final Waiter waiter;

  /** For each lane, the ticket of the last call that this server answered inside its handler. */
  private final long[] answeredTickets;

  // The call that was claimed last.
  private int seat;
  private long ticket;
  private int lane;
  private int slot;
  private long claim;
  private int length;

  ServingEnd(Segment segment, ServiceLayout layout) {
    this.segment = segment;
    this.layout = layout;
    memory = segment.memory();
    ownSeat = segment.seats().own();
    scanner = new LaneScanner(segment, layout);
    answeredTickets = new long[layout.shape().seats()];
    prefetcher = new Prefetcher(memory, layout);
    source = new RequestSource(scanner);
    loop = new PollLoop(segment, source);
    lifecycle = loop.lifecycle();
    replies = new ReplyWriter(lifecycle, layout);
    waiter = Waiters.on(segment, loop.doorbell(), loop.detector(), SPINS_PER_CLOCK_READ);
  }

  /** Claims a waiting call, or returns false if there is none. */
  private boolean claimNext() {
    for (seat = scanner.find(); seat != LaneScanner.NONE; seat = scanner.find()) {
      lane = layout.laneOffset(seat);
      slot = scanner.takeSlot();
      if (tryClaim()) {
        source.countStartedCall();
        warnOfOvertaking();
        return true;
      }
    }
    return false;
  }

  private boolean tryClaim() {
    int line = layout.requestOffset(lane, slot);
    int claimOffset = layout.claimOffset(lane, slot);
    while (true) {
      // The claim first: a call that it does not name is then a later one.
      long before = memory.getLongAcquire(claimOffset);
      // Acquire "request": pairs with the release in Call.write.
      long call = memory.getLongAcquire(line + Slot.CALL);
      if (ClaimWord.isFor(before, call)) {
        return false;
      }
      length = checked(memory.getLong(line + Slot.REQUEST_LENGTH));
      request.fill(memory, layout.payloadOffset(line, lane, slot, length), length);
      claim = ClaimWord.started(call, ownSeat);
      // Nobody overwrites a request without changing its claim, so success proves the copy whole.
      if (memory.compareAndSetLong(claimOffset, before, claim)) {
        return true;
      }
    }
  }

  private void warnOfOvertaking() {
    // The line's ticket and not the scanner's, which may be laps old.
    ticket = memory.getLongAcquire(layout.requestOffset(lane, slot) + Slot.TICKET);
    if (ticket != answeredTickets[seat] + 1) {
      ReplyOrder.suspendThrough(memory, lane, ticket);
    }
  }

  private int checked(long declared) {
    if (declared < 0 || declared > layout.maxMessageSize) {
      throw segment.damaged("a request declares " + declared + " bytes");
    }
    return (int) declared;
  }

  private void handleClaimed(RequestHandler handler) {
    // A new object for each call: one that was used again could send a stray reply to another.
    PendingReply reply = new PendingReply(replies, lane, slot, claim);
    try {
      handler.onRequest(request.buffer(), 0, length, reply);
    } catch (Exception | Error e) {
      // Only its field is touched here: a call on the reply that is not inlined would allocate it.
      boolean answered = reply.used;
      reply.used = true;
      handlerThrew(e, answered);
    }
    if (reply.used) {
      noteAnswered();
    }
  }

  /** Passes a handler's failure to the caller, or throws it if it is too late for that. */
  private void handlerThrew(Throwable failure, boolean answered) {
    if (failure instanceof InterruptedException) {
      Thread.currentThread().interrupt();
    }
    if (!answered) {
      replies.fail(lane, slot, claim, failure.toString().getBytes(UTF_8));
    }
    if (failure instanceof Error error) {
      throw error;
    }
    if (answered) {
      throw failure instanceof RuntimeException unchecked
          ? unchecked
          : new IllegalStateException(
              "A handler of " + path() + " threw after its call was answered: " + failure, failure);
    }
  }

  private void noteAnswered() {
    // Only in a lane that this server has to itself, or it would take lines from the others.
    if (ticket == answeredTickets[seat] + 1) {
      prefetcher.fetchAfter(seat, ticket);
    }
    answeredTickets[seat] = ticket;
  }

  private int serve(RequestHandler handler, int limit) {
    int count = 0;
    lifecycle.enter();
    try {
      while (count < limit && !lifecycle.isClosed() && claimNext()) {
        handleClaimed(handler);
        count++;
      }
      return count;
    } finally {
      lifecycle.exit();
    }
  }

  @Override
  public int poll(RequestHandler handler, int limit) {
    Objects.requireNonNull(handler, "handler");
    Settings.requireRange("limit", limit, 0, Integer.MAX_VALUE);
    return loop.hasWork() ? serve(handler, limit) : 0;
  }

  @Override
  public int receive(RequestHandler handler, int limit) throws InterruptedException {
    return receive(handler, limit, Waiter.FOREVER, NANOSECONDS);
  }

  @Override
  public int receive(RequestHandler handler, int limit, long timeout, TimeUnit unit)
      throws InterruptedException {
    Objects.requireNonNull(handler, "handler");
    Settings.requireRange("limit", limit, 1, Integer.MAX_VALUE);
    waiter.begin(unit.toNanos(timeout));
    do {
      int count = loop.hasWork() ? serve(handler, limit) : 0;
      if (count > 0) {
        return count;
      }
    } while (waiter.pause());
    return 0;
  }

  @Override
  public PollLoop pollLoop() {
    return loop;
  }

  @Override
  public Lifecycle lifecycle() {
    return lifecycle;
  }

  @Override
  public void close() {
    lifecycle.close(loop.doorbell()::ring);
  }
}
