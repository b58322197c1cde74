package io.ringpipe.inspect;

import io.ringpipe.NotAChannelException;
import io.ringpipe.Peer;
import io.ringpipe.RingpipeException;
import io.ringpipe.internal.file.Creator;
import io.ringpipe.internal.file.EventCounter;
import io.ringpipe.internal.file.Folder;
import io.ringpipe.internal.file.Settings;
import io.ringpipe.internal.file.Shape;
import io.ringpipe.internal.kind.Measurement;
import io.ringpipe.internal.memory.Memory;
import io.ringpipe.internal.registry.Kinds;
import io.ringpipe.internal.seat.Opener;
import io.ringpipe.internal.seat.SeatHolder;
import io.ringpipe.internal.seat.Segment;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.TreeMap;

/** Takes the snapshots, through read-only views. */
final class Inspector {
  private record ObjectSnapshot(
      Path path,
      String name,
      String kind,
      long id,
      long fileSize,
      long capacity,
      int maxMessageSize,
      int seats,
      long sent,
      long depth,
      OptionalLong keys,
      OptionalLong value,
      List<EndStatus> ends,
      long deaths,
      long skippedClaims,
      long abortedClaims,
      long adoptedRuns,
      long redeliveries,
      long lostMessages,
      List<ReaderStatus> readers,
      List<NamedFigure> figures,
      Optional<String> damage)
      implements Status {}

  private record EndSnapshot(
      int seat,
      String role,
      long pid,
      String label,
      State state,
      OptionalLong lag,
      Optional<Duration> lagTime,
      boolean blocking,
      List<Holding> holdings)
      implements EndStatus {}

  private record ReaderSnapshot(
      String name,
      long nextSequence,
      long lag,
      Duration lagTime,
      boolean lossy,
      Peer.State state,
      boolean blocking)
      implements ReaderStatus {
    @Override
    public boolean isOpen() {
      return state == Peer.State.ATTACHED;
    }
  }

  private record FigureSnapshot(String name, String help, boolean cumulative, long value)
      implements NamedFigure {}

  private record HoldingSnapshot(String type, long id, Optional<Duration> age) implements Holding {}

  private record FolderSnapshot(
      Path folder, List<Status> objects, Map<Path, RingpipeException> unreadable)
      implements Listing {}

  private Inspector() {}

  static Optional<Status> read(Settings settings) {
    try (Segment view = Opener.view(settings)) {
      return Optional.ofNullable(view).map(Inspector::snapshot);
    }
  }

  private static Status snapshot(Segment view) {
    Measurement measured = Kinds.layoutOf(view).measure(view);
    Shape shape = view.shape();
    Memory memory = view.memory();
    return new ObjectSnapshot(
        view.path(),
        String.valueOf(view.path().getFileName()),
        shape.kind().toString(),
        view.file().channelId(),
        view.file().fileLength(),
        shape.capacity(),
        shape.maxMessageSize(),
        shape.seats(),
        measured.sent(),
        measured.depth(),
        measured.keys(),
        measured.value(),
        ends(view, measured),
        EventCounter.DEATHS.get(memory),
        EventCounter.SKIPPED_CLAIMS.get(memory),
        EventCounter.ABORTED_CLAIMS.get(memory),
        EventCounter.ADOPTED_RUNS.get(memory),
        EventCounter.REDELIVERIES.get(memory),
        EventCounter.LOST_MESSAGES.get(memory),
        measured.readers().stream()
            .<ReaderStatus>map(
                it ->
                    new ReaderSnapshot(
                        it.name(),
                        it.nextSequence(),
                        it.lag(),
                        it.lagTime(),
                        it.lossy(),
                        it.state(),
                        it.blocking()))
            .toList(),
        measured.figures().stream()
            .<NamedFigure>map(
                it -> new FigureSnapshot(it.name(), it.help(), it.cumulative(), it.value()))
            .toList(),
        measured.damage());
  }

  private static List<EndStatus> ends(Segment view, Measurement measured) {
    List<EndStatus> ends = new ArrayList<>();
    for (int seat = 0, used = view.seats().used(); seat < used; seat++) {
      SeatHolder end = view.seats().occupant(seat);
      if (end != null) {
        Long lag = measured.lagBySeat().get(seat);
        ends.add(
            new EndSnapshot(
                seat,
                end.role(),
                end.pid(),
                end.label(),
                end.state(),
                lag == null ? OptionalLong.empty() : OptionalLong.of(lag),
                Optional.ofNullable(measured.lagTimeBySeat().get(seat)),
                measured.blockingSeats().contains(seat),
                holdings(measured, seat)));
      }
    }
    return List.copyOf(ends);
  }

  private static List<Holding> holdings(Measurement measured, int seat) {
    return measured.holdings().stream()
        .filter(held -> held.seat() == seat)
        .<Holding>map(held -> new HoldingSnapshot(held.type(), held.id(), held.age()))
        .sorted(Comparator.comparing((Holding held) -> held.age().orElse(Duration.ZERO)).reversed())
        .toList();
  }

  static Listing list(Path folder) {
    List<Status> objects = new ArrayList<>();
    Map<Path, RingpipeException> unreadable = new TreeMap<>();
    for (Path file : Folder.objects(folder)) {
      try {
        if (!Creator.isDraft(file)) {
          read(Settings.at(file)).ifPresent(objects::add);
        }
      } catch (NotAChannelException foreign) {
        // The folder may hold anything else too.
      } catch (RingpipeException e) {
        unreadable.put(file, e);
      }
    }
    return new FolderSnapshot(
        folder, List.copyOf(objects), Collections.unmodifiableMap(unreadable));
  }
}
