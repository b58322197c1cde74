package io.ringpipe.inspect;

import io.ringpipe.Description;
import io.ringpipe.NotAChannelException;
import io.ringpipe.RingpipeException;
import io.ringpipe.board.Board;
import io.ringpipe.broadcast.Broadcast;
import io.ringpipe.pipe.Pipe;
import io.ringpipe.ring.Ring;
import io.ringpipe.segment.AbstractDescription;
import io.ringpipe.segment.Creator;
import io.ringpipe.segment.Folder;
import io.ringpipe.segment.Format;
import io.ringpipe.segment.Kind;
import io.ringpipe.segment.Memory;
import io.ringpipe.segment.Occupant;
import io.ringpipe.segment.Opener;
import io.ringpipe.segment.Reading;
import io.ringpipe.segment.Segment;
import io.ringpipe.segment.Settings;
import io.ringpipe.segment.Shape;
import io.ringpipe.segment.Tally;
import io.ringpipe.sync.SharedCounter;
import io.ringpipe.sync.SharedMutex;
import io.ringpipe.sync.SharedSpinLock;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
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
      long lostMessages)
      implements Status {}

  private record EndSnapshot(
      int seat,
      String role,
      long pid,
      String label,
      State state,
      OptionalLong lag,
      boolean blocking)
      implements EndStatus {}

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
    Reading reading = view.layout(formatOf(view)).measure(view);
    Shape shape = view.shape();
    Memory memory = view.memory();
    return new ObjectSnapshot(
        view.path(),
        String.valueOf(view.path().getFileName()),
        shape.kind().toString(),
        view.channelId(),
        view.fileLength(),
        shape.capacity(),
        shape.maxMessageSize(),
        shape.seats(),
        reading.sent(),
        reading.depth(),
        shape.kind() == Kind.BOARD ? OptionalLong.of(reading.held()) : OptionalLong.empty(),
        shape.kind() == Kind.COUNTER ? OptionalLong.of(reading.held()) : OptionalLong.empty(),
        ends(view, reading),
        Tally.DEATHS.get(memory),
        Tally.SKIPPED_CLAIMS.get(memory),
        Tally.ABORTED_CLAIMS.get(memory),
        Tally.ADOPTED_RUNS.get(memory),
        Tally.REDELIVERIES.get(memory),
        Tally.LOST_MESSAGES.get(memory));
  }

  private static Format<?> formatOf(Segment view) {
    Path path = view.path();
    Description<?> description =
        switch (view.shape().kind()) {
          case PIPE -> Pipe.at(path);
          case RING -> Ring.at(path);
          case BROADCAST -> Broadcast.at(path);
          case BOARD -> Board.at(path);
          case MUTEX -> SharedMutex.at(path);
          case SPIN_LOCK -> SharedSpinLock.at(path);
          case COUNTER -> SharedCounter.at(path);
        };
    return ((AbstractDescription<?>) description).format();
  }

  private static List<EndStatus> ends(Segment view, Reading reading) {
    List<EndStatus> ends = new ArrayList<>();
    for (int seat = 0, used = view.seats().used(); seat < used; seat++) {
      Occupant end = view.seats().occupant(seat);
      if (end != null) {
        Long lag = reading.lagBySeat().get(seat);
        ends.add(
            new EndSnapshot(
                seat,
                end.role(),
                end.pid(),
                end.label(),
                end.state(),
                lag == null ? OptionalLong.empty() : OptionalLong.of(lag),
                reading.blockingSeats().contains(seat)));
      }
    }
    return List.copyOf(ends);
  }

  static Listing list(Path folder) {
    List<Status> objects = new ArrayList<>();
    Map<Path, RingpipeException> unreadable = new TreeMap<>();
    for (Path file : Folder.files(folder)) {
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
