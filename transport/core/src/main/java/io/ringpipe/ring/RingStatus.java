package io.ringpipe.ring;

import io.ringpipe.internal.file.EventCounter;
import io.ringpipe.internal.kind.Measurement;
import io.ringpipe.internal.memory.Memory;
import io.ringpipe.internal.seat.Role;
import io.ringpipe.internal.seat.Seats;
import io.ringpipe.internal.seat.Segment;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.Set;
import java.util.stream.IntStream;
import java.util.stream.LongStream;

/** Measures a ring for the inspector. It stores nothing. */
final class RingStatus {
  private final Segment segment;
  private final Memory memory;
  private final RingLayout layout;
  private final RingState state;

  RingStatus(Segment segment, RingLayout layout) {
    this.segment = segment;
    this.layout = layout;
    memory = segment.memory();
    state = new RingState(segment, layout);
  }

  /** Lists the leases that have a message, oldest message first. */
  List<LeaseStatus> leases() {
    LeaseLayout leases = layout.leases;
    List<LeaseStatus> found = new ArrayList<>();
    for (int lease = 0; leases != null && lease < leases.count; lease++) {
      long index = state.leasedMessage(leases, lease);
      if (index != LeaseTable.EMPTY) {
        int seat = seatOf(memory.getLongAcquire(leases.ownerOffset(lease)));
        long since = memory.getLongAcquire(leases.sinceOffset(lease));
        found.add(
            new LeaseStatus(
                index,
                seat == Seats.NONE ? OptionalInt.empty() : OptionalInt.of(seat),
                Duration.ofNanos(Math.max(0, segment.clock().nanoTime() - since)),
                Slot.redeliveries(memory.getLongAcquire(leases.detailsOffset(lease)))));
      }
    }
    found.sort(Comparator.comparingLong(LeaseStatus::message));
    return found;
  }

  Measurement measure() {
    Map<Integer, Long> lags = new HashMap<>();
    consumerSeats().forEach(seat -> lags.put(seat, 0L));
    Set<Integer> blocking = new HashSet<>();
    // The producers' side first, so that what passes through meanwhile is not counted as waiting.
    long claimed = state.writeIndex();
    long first = state.reuseIndex();
    long index = first;
    long oldestOpen = -1;
    int oldestOwner = Seats.NONE;
    long depth = 0;
    for (long run = state.run(index);
        index < claimed && index - first < layout.slots && RingState.isTaken(run, index);
        index = Run.end(run, index), run = state.run(index)) {
      if (Run.isOpen(run)) {
        long unconsumed = countMessages(index + Run.consumed(run), Run.end(run, index));
        depth += unconsumed;
        int seat = seatOf(Run.owner(run));
        lags.computeIfPresent(seat, (owner, lag) -> lag + unconsumed);
        if (oldestOpen < 0) {
          oldestOpen = index;
          oldestOwner = seat;
        }
      }
    }
    // If the ring lapped the walk, its runs were gone and it stopped short.
    index = Math.max(index, state.takeHint());
    boolean full = claimed - (oldestOpen < 0 ? index : oldestOpen) >= layout.slots;
    long untaken = index;
    long end = index + Math.max(0, Math.min(layout.slots, claimed - index));
    long unfinishedClaims = 0;
    long oldestClaim = -1;
    long behindClaim = 0;
    for (; index < end; index++) {
      long stamp = state.stamp(index);
      if (stamp == Slot.committed(index)) {
        depth++;
        behindClaim += unfinishedClaims > 0 ? 1 : 0;
      } else if (Slot.indexOf(stamp) < index && unfinishedClaims++ == 0) {
        oldestClaim = index;
      }
    }
    if (behindClaim > 0) {
      blocking.add(state.claimant(oldestClaim));
    }
    if (full && oldestOwner != Seats.NONE) {
      blocking.add(oldestOwner);
    } else if (full && depth > 0 && (oldestOpen >= 0 || oldestClaim != untaken)) {
      // Any consumer could make room, and none does.
      consumerSeats().filter(segment.seats()::isAttached).forEach(blocking::add);
    }
    blocking.remove(Seats.NONE);
    List<LeaseStatus> leases = leases();
    for (LeaseStatus lease : leases) {
      // A later message was sent after this measurement began.
      if (lease.message() < claimed) {
        depth++;
        lease.seat().ifPresent(seat -> lags.computeIfPresent(seat, (owner, lag) -> lag + 1));
      }
    }
    long skipped =
        EventCounter.SKIPPED_CLAIMS.get(memory) + EventCounter.ABORTED_CLAIMS.get(memory);
    Measurement measured =
        new Measurement(Math.max(0, claimed - skipped - unfinishedClaims), depth, lags, blocking);
    return layout.leases == null ? measured : withLeases(measured, leases);
  }

  private static Measurement withLeases(Measurement measured, List<LeaseStatus> leases) {
    List<Measurement.Holding> held = new ArrayList<>();
    for (LeaseStatus lease : leases) {
      lease
          .seat()
          .ifPresent(
              seat ->
                  held.add(
                      new Measurement.Holding(
                          seat, "lease", lease.message(), Optional.of(lease.age()))));
    }
    return measured
        .withGauge("leases", "Jobs that have left the ring and are not finished.", leases.size())
        .withHoldings(held);
  }

  private IntStream consumerSeats() {
    Seats seats = segment.seats();
    return IntStream.range(0, seats.used()).filter(seat -> seats.wasTakenBy(seat, Role.CONSUMER));
  }

  private long countMessages(long from, long to) {
    return LongStream.range(from, to)
        .filter(index -> state.stamp(index) == Slot.committed(index))
        .count();
  }

  private int seatOf(long id) {
    Seats seats = segment.seats();
    return IntStream.range(0, seats.used())
        .filter(seat -> id != Run.NOBODY && seats.idAt(seat) == id)
        .findAny()
        .orElse(Seats.NONE);
  }
}
