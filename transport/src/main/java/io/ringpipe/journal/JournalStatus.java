package io.ringpipe.journal;

import io.ringpipe.internal.kind.Measurement;
import io.ringpipe.internal.seat.Role;
import io.ringpipe.internal.seat.Seats;
import io.ringpipe.internal.seat.Segment;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** Measures a journal through a view. */
final class JournalStatus {
  private static final String NAMED_READERS = "named_readers";

  private record Snapshot(String name, long nextSequence, long lag, boolean lossy, boolean isOpen)
      implements NamedReader {}

  /** The numbers of the oldest message and of the next, and the bytes in the data files. */
  private record Extent(long first, long next, long bytes) {}

  private JournalStatus() {}

  /** Tells whether the creator has yet to make the first data file, or died before it did. */
  static boolean isUnborn(DataFiles files) {
    return files.control.synced() == 0;
  }

  private static Extent extent(Control control) {
    try (DataFiles files = new DataFiles(control, false)) {
      if (isUnborn(files)) {
        return new Extent(1, 1, 0);
      }
      Cursor oldest = Seeker.oldest(files);
      Cursor end = new Seeker(files, Trust.of(control)).toEnd();
      return new Extent(
          oldest.sequence,
          end.sequence,
          control.layout.dataBytes(oldest.file.index, Math.max(end.file.index, control.newest())));
    }
  }

  static List<NamedReader> namedReaders(Segment view, JournalLayout layout) {
    Control control = new Control(view, layout);
    List<NamedReaders.Entry> entries = new NamedReaders(control).list();
    long next = extent(control).next;
    return entries.stream()
        .<NamedReader>map(
            it ->
                new Snapshot(
                    it.name(),
                    it.next(),
                    Math.max(0, next - it.next()),
                    it.lossy(),
                    view.isAlive(it.holder())))
        .toList();
  }

  static Measurement measure(Segment view, JournalLayout layout) {
    Control control = new Control(view, layout);
    List<NamedReaders.Entry> named = new NamedReaders(control).list();
    Extent extent = extent(control);
    Map<Integer, Long> lags = new HashMap<>();
    Seats seats = view.seats();
    for (int seat = 0, used = seats.used(); seat < used; seat++) {
      long next = view.memory().getLongAcquire(Seats.fastWordOffset(seat));
      if (seats.isHeldBy(seat, Role.READER) && next != 0 && seats.isAttached(seat)) {
        lags.put(seat, Math.max(0, extent.next - next));
      }
    }
    return new Measurement(extent.next - 1, extent.next - extent.first, lags, Set.of())
        .withGauge(
            "first_sequence", "The sequence number of the oldest message retained.", extent.first)
        .withGauge(
            "last_sequence", "The sequence number of the newest message, or 0.", extent.next - 1)
        .withGauge("stored_bytes", "The bytes in the data files.", extent.bytes)
        .withGauge(NAMED_READERS, "The readers that keep their place.", named.size());
  }

  static long namedReadersIn(Measurement measured) {
    return measured.figures().stream()
        .filter(figure -> figure.name().equals(NAMED_READERS))
        .mapToLong(Measurement.Figure::value)
        .sum();
  }
}
