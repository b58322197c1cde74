package io.ringpipe.internal.journal.storage;

import io.ringpipe.DamagedChannelException;
import io.ringpipe.Peer;
import io.ringpipe.internal.file.FolderObject;
import io.ringpipe.internal.kind.Measurement;
import io.ringpipe.internal.seat.Role;
import io.ringpipe.internal.seat.Seats;
import io.ringpipe.internal.seat.Segment;
import io.ringpipe.journal.NamedReader;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** Measures a journal through a view. */
public final class JournalStatus {

  private record Snapshot(String name, long nextSequence, long lag, boolean lossy, boolean isOpen)
      implements NamedReader {}

  /**
   * What the data files hold.
   *
   * @param claimant the id of the end whose open claim keeps readers from later records, or 0
   * @param dueBefore the messages before this one must go to make room for the next file
   */
  private record Extent(
      long first, long next, long bytes, long claimant, long dueBefore, Optional<String> damage) {}

  private JournalStatus() {}

  /** Tells whether the creator has yet to make the first data file, or died before it did. */
  public static boolean isUnborn(Control control) {
    return control.synced() == 0
        && FolderObject.dataFiles(control.folder()).stream().allMatch(RawFile::isBlank);
  }

  /**
   * Measures what can be reached. It meets missing files and a damaged end, and no other damage.
   */
  private static Extent extent(Control control) {
    if (isUnborn(control)) {
      return new Extent(1, 1, 0, 0, 0, Optional.empty());
    }
    try (DataFiles files = new DataFiles(control, false)) {
      Seeker seeker = Seeker.surveying(files, true);
      Optional<String> damage = missingFile(files, seeker.tail());
      Cursor oldest;
      try {
        oldest = Seeker.oldest(files, true);
      } catch (DamagedChannelException noFileIsUsable) {
        return new Extent(1, 1, 0, 0, 0, Optional.ofNullable(noFileIsUsable.getMessage()));
      }
      Cursor end = seeker.lastCheckpoint(any -> true);
      try {
        seeker.walkToEnd(end);
      } catch (DamagedChannelException toTheEnd) {
        damage = Optional.ofNullable(toTheEnd.getMessage());
      }
      int newest = Math.max(end.file.index, control.newest());
      return new Extent(
          oldest.sequence,
          end.sequence,
          storedBytes(files, end),
          claimant(end),
          dueBefore(files, oldest.file.index, newest),
          damage);
    }
  }

  private static Optional<String> missingFile(DataFiles files, TailState tail) {
    Control control = files.control;
    int last = Math.min(control.newest(), Position.index(tail.doubtedFrom(control)));
    int expected = control.oldest();
    for (int index : files.indexesAfter(expected - 1)) {
      if (index == expected
          && files.pathOf(index).toFile().length() == control.layout.dataFileLength(index)) {
        expected++;
      }
    }
    // Retention may have removed it since the first look.
    return expected <= last && expected >= control.oldest()
        ? Optional.ofNullable(files.missing(expected).getMessage())
        : Optional.empty();
  }

  private static long storedBytes(DataFiles files, Cursor end) {
    long bytes = end.file.isSparse() ? end.file.lengthIfSealedAt(end.offset) : end.file.length();
    for (int index : files.indexesAfter(files.control.oldest() - 1)) {
      if (index != end.file.index && index <= files.control.newest()) {
        bytes += files.storedLength(index);
      }
    }
    return bytes;
  }

  /** Returns the age of a message, or zero if it has yet to come or cannot be read. */
  private static Duration ageOf(Control control, long sequence, Extent extent) {
    if (sequence >= extent.next) {
      return Duration.ZERO;
    }
    try (DataFiles files = new DataFiles(control, false)) {
      Cursor at = new Seeker(files, TailState.of(control), true).toSequence(sequence);
      long header = at.nextMessage();
      long time =
          header == Cursor.NOTHING || header == Cursor.DAMAGE ? at.time : at.timeOfMessage();
      long now = WallClock.toNanos(control.environment().wallClock().instant());
      return Duration.ofNanos(time == 0 ? 0 : Math.max(0, now - time));
    } catch (DamagedChannelException unreadable) {
      return Duration.ZERO;
    }
  }

  public static List<NamedReader> namedReaders(Segment view, JournalLayout layout) {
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

  public static Measurement measure(Segment view, JournalLayout layout) {
    Control control = new Control(view, layout);
    NamedReaders slots = new NamedReaders(control);
    List<NamedReaders.Entry> named = slots.list();
    Extent extent = extent(control);
    Map<Integer, Long> lags = new HashMap<>();
    Map<Integer, Duration> lagTimes = new HashMap<>();
    Seats seats = view.seats();
    for (int seat = 0, used = seats.used(); seat < used; seat++) {
      long next = view.memory().getLongAcquire(Seats.fastWordOffset(seat));
      if (seats.isHeldBy(seat, Role.READER) && next != 0 && seats.isAttached(seat)) {
        lags.put(seat, Math.max(0, extent.next - next));
        lagTimes.put(seat, ageOf(control, next, extent));
      }
    }
    Set<Long> blockers = new HashSet<>(Set.of(extent.claimant));
    List<Measurement.Reader> readers = new ArrayList<>();
    for (NamedReaders.Entry it : named) {
      boolean blocking = !it.lossy() && slots.firstNeeded(it.slot()) < extent.dueBefore;
      readers.add(
          new Measurement.Reader(
              it.name(),
              it.next(),
              Math.max(0, extent.next - it.next()),
              ageOf(control, it.next(), extent),
              it.lossy(),
              stateOf(view, slots, it),
              blocking));
      if (blocking) {
        blockers.add(it.holder());
      }
    }
    RetentionLimits limits = control.retention();
    return new Measurement(
            extent.next - 1, extent.next - extent.first, lags, seatsOf(view, blockers))
        .withReaders(readers)
        .withLagTimes(lagTimes)
        .withDamage(extent.damage)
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
        .withGauge("named_readers", "The readers that keep their place.", named.size())
        .withGauge(
            "set_aside_folders",
            "The folders in which recoveries, repairs and restores have set something aside.",
            SetAside.count(view.path()));
  }

  private static Peer.State stateOf(Segment view, NamedReaders slots, NamedReaders.Entry reader) {
    // Life first: a holder that is gone has left its last mark.
    return view.isAlive(reader.holder())
        ? Peer.State.ATTACHED
        : slots.isMarkedOpen(reader.slot()) ? Peer.State.DIED : Peer.State.LEFT;
  }

  private static Set<Integer> seatsOf(Segment view, Set<Long> ids) {
    Seats seats = view.seats();
    return IntStream.range(0, seats.used())
        .filter(seat -> seats.isAttached(seat) && ids.contains(seats.idAt(seat)))
        .boxed()
        .collect(Collectors.toSet());
  }

  /** Returns the owner of the open claim at the end, if a record waits after it, or else 0. */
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
    long bytes = files.control.layout.dataBytes(newest, newest + 1);
    int kept = limit == 0 ? oldest : newest;
    while (kept > oldest
        && files.exists(kept - 1)
        && bytes + files.storedLength(kept - 1) <= limit) {
      bytes += files.storedLength(--kept);
    }
    Checkpoint start = kept == oldest ? null : files.startOf(kept);
    return start == null ? 0 : start.sequence();
  }
}
