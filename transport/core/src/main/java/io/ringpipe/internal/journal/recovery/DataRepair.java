package io.ringpipe.internal.journal.recovery;

import io.ringpipe.internal.file.Creator;
import io.ringpipe.internal.file.FolderObject;
import io.ringpipe.internal.journal.storage.Checkpoint;
import io.ringpipe.internal.journal.storage.CheckpointTable;
import io.ringpipe.internal.journal.storage.Control;
import io.ringpipe.internal.journal.storage.DamageScan;
import io.ringpipe.internal.journal.storage.DataFiles;
import io.ringpipe.internal.journal.storage.FileImage;
import io.ringpipe.internal.journal.storage.NamedReaders;
import io.ringpipe.internal.journal.storage.Position;
import io.ringpipe.internal.journal.storage.RawFile;
import io.ringpipe.internal.journal.storage.Records;
import io.ringpipe.internal.journal.storage.SetAside;
import io.ringpipe.internal.journal.storage.TailState;
import io.ringpipe.internal.journal.storage.WallClock;
import io.ringpipe.internal.memory.Memory;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.NavigableSet;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * One pass of a repair over the data files. It follows the seals from the oldest usable file, mends
 * each file in memory, and takes out the files that this history does not lead to.
 */
final class DataRepair implements FileMender.Surroundings {
  private final Control control;
  private final Path folder;
  private final long id;
  private final TailState tail;
  private final @Nullable SetAside aside;
  private final List<Checkpoint> outside;
  private final NavigableSet<Integer> present = new TreeSet<>();
  private final Map<Integer, Long> starts = new HashMap<>();
  private final List<String> report = new ArrayList<>();
  private final long highestPlace;

  final Set<Long> processorKeys = new TreeSet<>();
  boolean hasNotes;
  int oldest;
  Checkpoint end = new Checkpoint(0, 1, 0);

  /** The last file that this history is known to have reached. */
  private int newest;

  /** The last file up to that one that holds anything of use. */
  private int lastUsable = -1;

  private int index;
  private ByteBuffer bytes = ByteBuffer.allocateDirect(0);

  /** Prepares a pass that only reports, unless it is given a place for what it takes out. */
  DataRepair(Control control, Path folder, TailState tail, @Nullable SetAside aside) {
    this.control = control;
    this.folder = folder;
    this.tail = tail;
    this.aside = aside;
    id = control.segment.file().channelId();
    outside = control.checkpoints();
    highestPlace = new NamedReaders(control).highestPlace();
    IntStream.of(DataFiles.indexesAfter(folder, -1)).forEach(present::add);
    if (control.knowsItsFiles(present.isEmpty() ? Integer.MAX_VALUE : present.last())) {
      oldest = control.oldest();
      newest = control.newest();
    } else {
      report.add("The control file does not say which data files the journal has.");
      oldest = present.isEmpty() ? 0 : present.first();
      newest =
          present.descendingSet().stream()
              .filter(each -> !RawFile.isBlank(pathOf(each)) && !isForeign(each))
              .findFirst()
              .orElse(oldest);
    }
    present.headSet(oldest).clear();
  }

  private Path pathOf(int file) {
    return DataFiles.pathOf(folder, file);
  }

  private boolean isForeign(int file) {
    ByteBuffer start = RawFile.start(pathOf(file));
    return start.getLong(0) == FileImage.MAGIC && start.getLong(FileImage.JOURNAL_ID_OFFSET) != id;
  }

  /** Returns what is wrong, and what is done about it. */
  List<String> run() throws IOException {
    NavigableMap<Integer, Long> usable = findStarts();
    boolean isExact = startAtFirstOf(usable);
    while (true) {
      FileMender mender = load(index);
      mender.mend(end.sequence(), isExact || startOf(index) == end.sequence(), end.time());
      finish(mender);
      end = mender.end();
      isExact = mender.isExact();
      if (!mender.isSealed()) {
        break;
      }
      index++;
      if (startOf(index) != DamageScan.UNKNOWN && startOf(index) != end.sequence() && isExact) {
        // Its numbers do not follow on, so it and all later ones are of another history.
        takeOutFrom(index);
        lastUsable = index - 1;
        starts.clear();
      }
    }
    takeOutFrom(index + 1);
    return report;
  }

  /** Finds each file's first number, and returns the first that is known in each usable file. */
  private NavigableMap<Integer, Long> findStarts() {
    NavigableMap<Integer, Long> usable = new TreeMap<>();
    // Backwards, since a count may run on into the next file.
    for (int file : present.descendingSet()) {
      index = file;
      ByteBuffer head = RawFile.start(pathOf(file));
      int entry = CheckpointTable.OFFSET;
      Checkpoint first =
          CheckpointTable.decode(
              id, file, head.getLong(entry), head.getLong(entry + 8), head.getLong(entry + 16));
      long start = first != null ? first.sequence() : load(file).firstNumber();
      long known = start != DamageScan.UNKNOWN ? start : load(file).firstKnownNumber();
      starts.put(file, start);
      if (known != DamageScan.UNKNOWN && file <= newest) {
        usable.put(file, known);
        lastUsable = Math.max(lastUsable, file);
      }
    }
    return usable;
  }

  /**
   * Gives up the files before the first usable one, and tells whether its first number is exact.
   */
  private boolean startAtFirstOf(NavigableMap<Integer, Long> usable) throws IOException {
    // The first file of all starts at 1, whatever its index says.
    if (oldest == 0 && present.contains(0) && !isForeign(0)) {
      starts.put(0, 1L);
      usable.put(0, 1L);
    }
    index = usable.isEmpty() ? newest : usable.firstKey();
    for (int file : List.copyOf(present.headSet(index))) {
      takeOut(file, "holds no message whose number is known");
    }
    long lastKnown = outside.stream().mapToLong(Checkpoint::sequence).max().orElse(1);
    long first = index == 0 ? 1 : usable.getOrDefault(index, lastKnown);
    if (index > oldest && !usable.isEmpty()) {
      report.add(
          "The oldest data files are missing, so the journal starts at number " + first + ".");
    } else if (usable.isEmpty() && (newest > 0 || control.synced() != 0)) {
      report.add("No data file holds a message whose number is known.");
    }
    oldest = index;
    end = new Checkpoint(Position.of(index, 0), first, 0);
    return usable.isEmpty() && newest == 0 && control.synced() == 0;
  }

  private long startOf(int file) {
    return starts.getOrDefault(file, DamageScan.UNKNOWN);
  }

  private FileMender load(int file) {
    int length = control.layout.dataFileLength(file);
    if (bytes.capacity() < length) {
      bytes = ByteBuffer.allocateDirect(length);
    }
    ByteBuffer content = bytes.slice(0, length);
    // A file that was taken out is still there in a pass that only reports.
    Path path = present.contains(file) ? pathOf(file) : folder.resolve(FolderObject.DRAFT_PREFIX);
    RawFile.load(path, content);
    FileImage image = new FileImage(file, content, new Memory(content), id);
    return new FileMender(image, RawFile.endOfContent(path, 0, length), outside, this);
  }

  private void finish(FileMender mender) throws IOException {
    FileImage image = mender.image;
    Path path = pathOf(index);
    List<String> findings = new ArrayList<>();
    boolean exists = present.contains(index);
    if (!exists) {
      findings.add("it is missing");
    } else if (path.toFile().length() != image.length()) {
      findings.add("it has " + path.toFile().length() + " of " + image.length() + " bytes");
    } else if (!image.hasItsHeader()) {
      findings.add("its header is damaged, or is another journal's");
    }
    findings.addAll(mender.findings());
    if (mender.unnumbered() > 0) {
      findings.add(
          "up to "
              + mender.unnumbered()
              + " whole messages are left out, as their numbers cannot be told");
    }
    if (!findings.isEmpty()) {
      report.add(path.getFileName() + ": " + String.join("; ", findings) + ".");
    }
    hasNotes |= mender.hasNotes();
    processorKeys.addAll(mender.processorKeys);
    if (aside != null && (mender.isChanged() || !findings.isEmpty())) {
      if (exists && !findings.isEmpty()) {
        aside.keep(path);
      }
      replace(path, mender);
    }
  }

  /** Writes a new file and renames it into place, so that a death leaves the old or the new. */
  private void replace(Path path, FileMender mender) throws IOException {
    FileImage image = mender.image;
    int used = mender.isSealed() ? mender.end().offset() + Long.BYTES : image.length();
    if (!image.hasItsHeader()) {
      image.writeHeader(new WallClock(control.environment()).now());
    }
    image.memory.putLong(FileImage.RESERVED_OFFSET, 0);
    image.memory.putLong(FileImage.TRIMMED_OFFSET, mender.isSealed() ? used : 0);
    byte[] piece = new byte[64 << 10];
    Path draft = Creator.newDraftBeside(path);
    FolderObject.createFile(draft);
    try (RandomAccessFile file = new RandomAccessFile(draft.toFile(), "rw")) {
      FolderObject.shareLikeControlFile(draft);
      for (int offset = 0; offset < used; offset += piece.length) {
        int length = Math.min(piece.length, used - offset);
        bytes.get(offset, piece, 0, length);
        file.write(piece, 0, length);
      }
      file.setLength(image.length());
      file.getFD().sync();
      Files.move(draft, path, StandardCopyOption.ATOMIC_MOVE);
    } finally {
      Files.deleteIfExists(draft);
    }
  }

  private void takeOutFrom(int first) throws IOException {
    for (int file : List.copyOf(present.tailSet(first))) {
      if (!isUnused(file)) {
        takeOut(file, "is not of this journal's history");
      }
    }
  }

  /** Tells whether a file is as a roll leaves it. */
  private boolean isUnused(int file) {
    Path path = pathOf(file);
    ByteBuffer head = RawFile.start(path);
    return head.getLong(0) == FileImage.MAGIC
        && head.getLong(FileImage.JOURNAL_ID_OFFSET) == id
        && head.getLong(FileImage.INDEX_OFFSET) == file
        && path.toFile().length() == control.layout.dataFileLength(file)
        && RawFile.endOfContent(path, CheckpointTable.OFFSET, Integer.MAX_VALUE)
            == CheckpointTable.OFFSET;
  }

  private void takeOut(int file, String reason) throws IOException {
    report.add(pathOf(file).getFileName() + " " + reason + ", and is set aside.");
    present.remove(file);
    if (aside != null) {
      aside.move(pathOf(file));
    }
  }

  @Override
  public long nextFileStart() {
    // Only a seal leads beyond the newest file, since a restored backup may lie over later ones.
    return index < newest ? startOf(index + 1) : DamageScan.UNKNOWN;
  }

  @Override
  public boolean hasLaterFile() {
    return index < lastUsable;
  }

  @Override
  public boolean wentOnAfter(Checkpoint point) {
    return point.index() < newest
        || (index > lastUsable
            && index == newest
            && !present.contains(index)
            && control.synced() != 0)
        || point.position() < control.settledBefore()
        || point.sequence() < highestPlace;
  }

  @Override
  public long numberAfterLostEnd(Checkpoint point) {
    long least = Math.max(point.sequence(), highestPlace);
    Checkpoint closed = control.closedCheckpoint();
    if (closed != null
        && control.wasClosedForGood()
        && closed.index() == newest
        && closed.position() >= point.position()
        && closed.sequence() >= least) {
      return closed.sequence();
    }
    // No message takes less than its header.
    long lostBytes = control.layout.dataBytes(index, Math.max(index, newest)) - point.offset();
    long known = outside.stream().mapToLong(Checkpoint::sequence).max().orElse(1);
    return Math.max(least, known) + lostBytes / Records.PAYLOAD_OFFSET;
  }

  @Override
  public boolean mayBeStale(long position) {
    return position < control.settledBefore() || tail == TailState.AFTER_RESTART;
  }
}
