package io.ringpipe.service;

import io.ringpipe.internal.kind.Measurement;
import io.ringpipe.internal.memory.Memory;
import io.ringpipe.internal.seat.Role;
import io.ringpipe.internal.seat.Segment;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/** Counts a service's calls for the inspector, from the slots alone. */
final class ServiceCensus {
  private final Segment segment;
  private final Memory memory;
  private final ServiceLayout layout;
  private final List<Measurement.Holding> holdings = new ArrayList<>();
  private long sent;
  private long waiting;
  private long running;

  ServiceCensus(Segment segment, ServiceLayout layout) {
    this.segment = segment;
    this.layout = layout;
    memory = segment.memory();
  }

  Measurement measure() {
    for (int seat = 0, used = segment.seats().used(); seat < used; seat++) {
      if (LaneBits.isSet(memory, layout.openedLanesOffset, seat)) {
        for (int slot = 0; slot < layout.slots; slot++) {
          count(seat, slot);
        }
      }
    }
    return new Measurement(sent, waiting, Map.of(), Set.of())
        .withGauge("max_calls", "Calls that each client has room for.", layout.slots)
        .withGauge("calls_in_flight", "Calls that are sent and not answered.", waiting + running)
        .withGauge("calls_running", "Calls that a server has started and not answered.", running)
        .withCounter(
            "withdrawn_calls",
            "Calls that timed out or were cancelled.",
            memory.getLongAcquire(layout.withdrawnCallsOffset))
        .withCounter(
            "lost_calls",
            "Calls whose server died or closed after starting.",
            memory.getLongAcquire(layout.lostCallsOffset))
        .withCounter(
            "late_replies",
            "Replies dropped because their caller had given up.",
            memory.getLongAcquire(layout.lateRepliesOffset))
        .withHoldings(holdings);
  }

  private void count(int seat, int slot) {
    int lane = layout.laneOffset(seat);
    long claim = memory.getLongAcquire(layout.claimOffset(lane, slot));
    long call = memory.getLongAcquire(layout.requestOffset(lane, slot) + Slot.CALL);
    long answered = memory.getLongAcquire(layout.replyOffset(lane, slot) + Slot.ANSWERED);
    sent += call;
    boolean claimed = ClaimWord.isFor(claim, call);
    if (claimed && (!ClaimWord.namesServer(claim) || answered == ClaimWord.call(claim))) {
      return;
    }
    Optional<Duration> age = age(layout.stampOffset(lane, slot), call);
    // The same number on both sides, so that a reader can match a call with its server.
    long id = (long) seat * layout.slots + slot;
    if (segment.seats().wasTakenBy(seat, Role.CLIENT)) {
      holdings.add(new Measurement.Holding(seat, "call", id, age));
    }
    if (claimed) {
      running++;
      holdings.add(new Measurement.Holding(ClaimWord.seat(claim), "request", id, age));
    } else {
      waiting++;
    }
  }

  private Optional<Duration> age(int stamp, long call) {
    // Acquire "stamp": pairs with the release in Call.stamp.
    if (memory.getLongAcquire(stamp) != call) {
      return Optional.empty();
    }
    long millis = System.currentTimeMillis() - memory.getLong(stamp + Long.BYTES);
    return Optional.of(Duration.ofMillis(Math.max(0, millis)));
  }
}
