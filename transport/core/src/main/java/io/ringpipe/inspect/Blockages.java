package io.ringpipe.inspect;

import io.ringpipe.Peer;
import io.ringpipe.inspect.Blockage.Cause;
import io.ringpipe.internal.kind.Measurement;
import io.ringpipe.internal.seat.BlockedNote;
import io.ringpipe.internal.seat.Segment;
import java.time.Duration;
import java.time.Instant;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/** Joins the senders' notes that they find no room with what the channel says of the cause. */
final class Blockages {
  private record Snapshot(Cause cause, Instant since, Duration duration) implements Blockage {}

  private Blockages() {}

  static Optional<Blockage> find(Segment view, Measurement measured, List<EndStatus> ends) {
    // A note outlives the wait by a second, but the channel shows at once that it has room.
    if (!measured.isHeldUp()) {
      return Optional.empty();
    }
    Instant now = Instant.now();
    return ends.stream()
        .filter(end -> end.state() == Peer.State.ATTACHED)
        .flatMap(end -> BlockedNote.read(view, end.seat(), now).stream())
        .min(Comparator.naturalOrder())
        .map(
            since ->
                new Snapshot(
                    cause(view, measured, ends),
                    since,
                    since.isAfter(now) ? Duration.ZERO : Duration.between(since, now)));
  }

  private static Cause cause(Segment view, Measurement measured, List<EndStatus> ends) {
    List<Peer.State> namedReaders =
        measured.readers().stream()
            .filter(Measurement.Reader::blocking)
            .map(Measurement.Reader::state)
            .toList();
    List<EndStatus> blockers =
        ends.stream().filter(end -> end.blocking() && end.state() == Peer.State.ATTACHED).toList();
    if (blockers.stream().anyMatch(end -> !view.seats().isReceiving(end.seat()))) {
      return Cause.OPEN_CLAIM;
    }
    if (!namedReaders.isEmpty()) {
      return worstOf(namedReaders);
    }
    if (!blockers.isEmpty()) {
      return Cause.SLOW_RECEIVER;
    }
    Stream<EndStatus> receivers = ends.stream().filter(end -> view.seats().isReceiving(end.seat()));
    List<Peer.State> states = receivers.map(EndStatus::state).toList();
    // Any live consumer of a ring can make room, whatever became of the others.
    return states.contains(Peer.State.ATTACHED) ? Cause.SLOW_RECEIVER : worstOf(states);
  }

  private static Cause worstOf(List<Peer.State> receivers) {
    if (receivers.contains(Peer.State.DIED)) {
      return Cause.DEAD_RECEIVER;
    }
    return receivers.isEmpty() || receivers.contains(Peer.State.LEFT)
        ? Cause.NO_RECEIVER
        : Cause.SLOW_RECEIVER;
  }
}
