package io.ringpipe.internal.journal.recovery;

import io.ringpipe.Channel;
import io.ringpipe.DamagedChannelException;
import io.ringpipe.internal.file.Header;
import io.ringpipe.internal.file.Kind;
import io.ringpipe.internal.file.Settings;
import io.ringpipe.internal.file.Shape;
import io.ringpipe.internal.journal.storage.CheckpointTable;
import io.ringpipe.internal.journal.storage.DataFiles;
import io.ringpipe.internal.journal.storage.FileImage;
import io.ringpipe.internal.journal.storage.JournalLayout;
import io.ringpipe.internal.journal.storage.RawFile;
import io.ringpipe.internal.journal.storage.RetentionLimits;
import io.ringpipe.internal.memory.Memory;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * Makes the bytes of a usable control file, from what is left of the old one and the data files.
 */
final class ControlRebuilder {
  private static final int SEAT_AND_SLOT = Header.SEAT_LENGTH + JournalLayout.SLOT_LENGTH;
  private static final int FIXED_PART = Header.LENGTH + JournalLayout.WORDS_LENGTH;
  private static final int LONGEST = FIXED_PART + Shape.MAX_SEATS * SEAT_AND_SLOT;

  /** A data file, as its header and its length describe it. */
  private record Found(long id, int index, long length, int firstOffset) {}

  private final Settings settings;
  private final List<Found> found = new ArrayList<>();

  ControlRebuilder(Settings settings) {
    this.settings = settings;
    for (int index : DataFiles.indexesAfter(settings.path(), -1)) {
      Path path = DataFiles.pathOf(settings.path(), index);
      ByteBuffer start = RawFile.start(path);
      if (start.getLong(0) == FileImage.MAGIC && start.getLong(FileImage.INDEX_OFFSET) == index) {
        long id = start.getLong(FileImage.JOURNAL_ID_OFFSET);
        found.add(
            new Found(id, index, path.toFile().length(), start.getInt(CheckpointTable.OFFSET)));
      }
    }
  }

  /** Tells whether a control file with this id has no data file, where another id has some. */
  boolean isOfAnotherJournal(long id) {
    return !found.isEmpty() && found.stream().noneMatch(file -> file.id == id);
  }

  /**
   * Returns a control file that was cut short at its full length, or null if that is not the flaw.
   */
  static byte @Nullable [] extended(byte[] old) {
    long declared = Header.declaredLength(old);
    if (declared <= old.length
        || declared > LONGEST
        || (declared - FIXED_PART) % SEAT_AND_SLOT != 0) {
      return null;
    }
    // Half of the words, or half of a reader's slot, would mislead.
    int kept = Math.max(Header.FIXED_LENGTH, old.length & -JournalLayout.SLOT_LENGTH);
    return Arrays.copyOf(Arrays.copyOf(old, kept), (int) declared);
  }

  /**
   * Returns a control file with a new header. It keeps the old one's body if that has its length.
   */
  byte[] rebuilt(byte[] old) {
    int seats = (old.length - FIXED_PART) / SEAT_AND_SLOT;
    boolean keepsBody =
        seats >= 2 && old.length <= LONGEST && old.length == FIXED_PART + seats * SEAT_AND_SLOT;
    long id = commonestId();
    JournalLayout layout =
        likeliestLayout(id, keepsBody ? seats : settings.seatsOr(JournalLayout.DEFAULT_SEATS));
    ByteBuffer bytes = ByteBuffer.allocateDirect(layout.fileLength());
    if (keepsBody) {
      bytes.put(0, old);
    }
    Header.write(new Memory(bytes), layout, id);
    byte[] result = new byte[layout.fileLength()];
    bytes.get(0, result);
    return result;
  }

  private long commonestId() {
    return found.stream()
        .collect(Collectors.groupingBy(Found::id, TreeMap::new, Collectors.counting()))
        .entrySet()
        .stream()
        .max(Map.Entry.comparingByValue())
        .orElseThrow(
            () ->
                new DamagedChannelException(
                    settings.path()
                        + " has lost its control file, and no data file has a header to make a new"
                        + " one from. Restore it from a backup."))
        .getKey();
  }

  /** The lengths of the data files follow from the sizes, so it picks those that explain most. */
  private JournalLayout likeliestLayout(long id, int seats) {
    List<Found> own = found.stream().filter(file -> file.id == id).toList();
    Set<Long> capacities = new LinkedHashSet<>(List.of(JournalLayout.DEFAULT_CAPACITY));
    Set<Long> longest = new LinkedHashSet<>(List.of((long) JournalLayout.DEFAULT_MAX_MESSAGE_SIZE));
    longest.add(JournalLayout.FIRST_FILE_LENGTH / 2L);
    for (Found file : own) {
      capacities.add(file.length);
      longest.add((file.length >> Math.min(file.index, 30)) / 2);
    }
    JournalLayout best = null;
    long bestScore = -1;
    for (long candidate : capacities) {
      for (long message : longest) {
        long capacity = settings.capacityOr(candidate);
        int most = settings.maxMessageSizeOr((int) Math.min(message, capacity / 2));
        if (capacity < JournalLayout.SMALLEST_CAPACITY
            || capacity > Channel.MAX_CAPACITY
            || most < 1
            || most > Math.min(Channel.MAX_MESSAGE_SIZE, capacity / 2)) {
          continue;
        }
        JournalLayout layout =
            new JournalLayout(
                new Shape(Kind.JOURNAL, capacity, most, seats, 0), RetentionLimits.NONE);
        long score = own.stream().mapToInt(file -> agreement(layout, file)).sum();
        if (score > bestScore) {
          best = layout;
          bestScore = score;
        }
      }
    }
    if (best == null) {
      throw new IllegalArgumentException("No journal has that capacity and maxMessageSize.");
    }
    return best;
  }

  /** The first record's offset counts for more, since a file's length may have been cut. */
  private static int agreement(JournalLayout layout, Found file) {
    int length = layout.dataFileLength(file.index);
    return (length == file.length ? 1 : 0)
        + (CheckpointTable.endIn(length) == file.firstOffset ? 2 : 0);
  }
}
