package io.ringpipe.journal;

import io.ringpipe.internal.kind.Measurement;
import io.ringpipe.internal.seat.Role;
import io.ringpipe.internal.seat.Seats;
import io.ringpipe.internal.seat.Segment;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** Measures a journal through a view. */
final class JournalStatus {

  private record Snapshot(String name, long nextSequence, long lag, boolean lossy, boolean isOpen)
      implements NamedReader {}

  /**
   * What the data files hold.
   *
   * @param claimant the id of the end whose open claim keeps readers from later records, or 0
   * @param dueBefore the messages before this one must go to make room for the next file
   */
  private record Extent(long first, long next, long bytes, long claimant, long dueBefore) {}

  private JournalStatus() {}

  /** Tells whether the creator has yet to make the first data file, or died before it did. */
  static boolean isUnborn(DataFiles files) {
    return files.control.synced() == 0;
  }

  private static Extent extent(Control control) {
    try (DataFiles files = new DataFiles(control, false)) {
      if (isUnborn(files)) {
        return new Extent(1, 1, 0, 0, 0);
      }
      Cursor oldest = Seeker.oldest(files);
      Cursor end = new Seeker(files, Trust.of(control)).toEnd();
      int newest = Math.max(end.file.index, control.newest());
      return new Extent(
          oldest.sequence,
          end.sequence,
          control.layout.dataBytes(oldest.file.index, newest),
          claimant(end),
          dueBefore(files, oldest.file.index, newest));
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
    Set<Long> blockers = new HashSet<>(Set.of(extent.claimant));
    List<Measurement.Reader> readers = new ArrayList<>();
    for (NamedReaders.Entry it : named) {
      boolean blocking = !it.lossy() && it.next() < extent.dueBefore;
      readers.add(
          new Measurement.Reader(
              it.name(),
              it.next(),
              Math.max(0, extent.next - it.next()),
              it.lossy(),
              view.isAlive(it.holder()),
              blocking));
      if (blocking) {
        blockers.add(it.holder());
      }
    }
    RetentionLimits limits = control.retention();
    return new Measurement(
            extent.next - 1, extent.next - extent.first, lags, seatsOf(view, blockers))
        .withReaders(readers)
        .withGauge(
            Measurement.FIRST_SEQUENCE,
            "The sequence number of the oldest message retained.",
            extent.first)
        .withGauge(
            Measurement.LAST_SEQUENCE,
            "The sequence number of the newest message, or 0.",
            extent.next - 1)
        .withGauge(Measurement.STORED_BYTES, "The bytes in the data files.", extent.bytes)
        .withGauge(
            Measurement.RETAIN_BYTES,
            "The limit on the data files' size, or 0 for none.",
            limits.bytes())
        .withGauge(
            Measurement.RETAIN_MILLISECONDS,
            "The age at which messages may go, or 0 for never.",
            Duration.ofNanos(limits.nanos()).toMillis())
        .withGauge("named_readers", "The readers that keep their place.", named.size());
  }

  private static Set<Integer> seatsOf(Segment view, Set<Long> ids) {
    Seats seats = view.seats();
    return IntStream.range(0, seats.used())
        .filter(seat -> seats.isAttached(seat) && ids.contains(seats.idAt(seat)))
        .boxed()
        .collect(Collectors.toSet());
  }

  /** Returns the owner of the open claim at the end, if a record waits behind it, or else 0. */
  private static long claimant(Cursor end) {
    long header = end.header();
    return Records.isClaim(header)
            && end.file.fits(end.offset, header)
            && end.file.header(end.offset + Records.room(header)) != Records.FREE
        ? Records.owner(header)
        : 0;
  }

  /** Returns the first message that may stay when the file after this one is made, or 0 for all. */
  private static long dueBefore(DataFiles files, int oldest, int newest) {
    long limit = files.control.retainedBytes();
    int kept = oldest;
    while (limit != 0
        && kept < newest
        && files.control.layout.dataBytes(kept, newest + 1) > limit) {
      kept++;
    }
    Checkpoint start = kept == oldest ? null : files.startOf(kept);
    return start == null ? 0 : start.sequence();
  }
}
