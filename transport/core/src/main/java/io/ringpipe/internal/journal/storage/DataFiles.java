package io.ringpipe.internal.journal.storage;

import io.ringpipe.DamagedChannelException;
import io.ringpipe.RingpipeException;
import io.ringpipe.internal.file.Failures;
import io.ringpipe.internal.file.FolderObject;
import io.ringpipe.internal.os.Os;
import io.ringpipe.internal.os.SharedFile;
import java.io.EOFException;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.LongBuffer;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The data files that one end has open. Its methods are synchronized so that a close from another
 * thread leaves none open.
 */
public final class DataFiles implements AutoCloseable {
  /** The portable back end cannot unmap, and a mapping keeps a removed file's room taken. */
  private static final long MOST_UNCOLLECTED_FILES = 4;

  private static final Pattern NAME = Pattern.compile("[0-9]{10}\\" + FolderObject.DATA_SUFFIX);

  public final Control control;
  private final boolean writable;
  private final long journalId;
  private final List<DataFile> open = new ArrayList<>();
  private long writtenBefore;
  private int uncollectedFiles;
  private boolean closed;

  public DataFiles(Control control, boolean writable) {
    this.control = control;
    this.writable = writable;
    journalId = control.segment.file().channelId();
  }

  public Path pathOf(int index) {
    return pathOf(control.folder(), index);
  }

  public static Path pathOf(Path folder, int index) {
    String digits = Integer.toString(index);
    return folder.resolve("0".repeat(10 - digits.length()) + digits + FolderObject.DATA_SUFFIX);
  }

  public boolean exists(int index) {
    return pathOf(index).toFile().exists();
  }

  /** Lists the later files that are in the folder, in order. */
  public int[] indexesAfter(int index) {
    return indexesAfter(control.folder(), index);
  }

  public static int[] indexesAfter(Path folder, int index) {
    return Stream.of(Objects.requireNonNullElse(folder.toFile().list(), new String[0]))
        .filter(name -> NAME.matcher(name).matches())
        .mapToLong(name -> Long.parseLong(name, 0, 10, 10))
        .filter(found -> found > index && found <= Position.LAST_INDEX)
        .mapToInt(found -> (int) found)
        .sorted()
        .toArray();
  }

  /** Looks for proof of how far the journal was written, so that a cursor can tell a hole. */
  public void surveyEnd() {
    writtenBefore = EndSurvey.writtenBefore(this);
  }

  /** Returns a position before which no header can rightly be blank. */
  public long writtenBefore() {
    return Math.max(writtenBefore, control.settledBefore());
  }

  /** Returns the room that a sealed file takes, which is less than its length if it was trimmed. */
  public long storedLength(int index) {
    long trimmed = RawFile.start(pathOf(index)).getLong(FileImage.TRIMMED_OFFSET);
    int length = control.layout.dataFileLength(index);
    return trimmed > 0 && trimmed < length ? trimmed : length;
  }

  /** Opens a file, or returns null if retention has given it up, or it is missing or not whole. */
  public synchronized @Nullable DataFile tryOpen(int index) {
    if (closed) {
      throw Failures.closed(control.folder());
    }
    for (int i = 0; i < open.size(); i++) {
      if (open.get(i).index == index) {
        open.get(i).users++;
        return open.get(i);
      }
    }
    DataFile file = map(index);
    if (file == null) {
      return null;
    }
    // After the open: a paused appender may have put a blank file in the place of a removed one.
    if (index < control.oldest() || !file.hasItsHeader()) {
      file.shared.close();
      return null;
    }
    file.users = 1;
    open.add(file);
    return file;
  }

  private @Nullable DataFile map(int index) {
    Path path = pathOf(index);
    try {
      SharedFile shared = Os.open(path, writable);
      if (shared.length() != control.layout.dataFileLength(index)) {
        shared.close();
        return null;
      }
      return wrap(path, index, shared);
    } catch (NoSuchFileException absent) {
      return null;
    } catch (IOException e) {
      throw Failures.of(path, e);
    }
  }

  public DataFile wrap(Path path, int index, SharedFile shared) {
    return new DataFile(
        path, index, shared, control.environment().memory().apply(shared.mapping()), journalId);
  }

  public synchronized void release(DataFile file) {
    if (--file.users == 0 && open.remove(file)) {
      file.shared.close();
      if (Os.PORTABLE
          && control.retainedBytes() != 0
          && ++uncollectedFiles >= MOST_UNCOLLECTED_FILES) {
        uncollectedFiles = 0;
        System.gc();
      }
    }
  }

  /** Reads a file's first checkpoint, which is far cheaper than mapping the file. */
  public @Nullable Checkpoint startOf(int index) {
    byte[] entry = new byte[CheckpointTable.ENTRY_LENGTH];
    // The portable back end locks no data file, so closing this descriptor drops nothing.
    try (RandomAccessFile file = new RandomAccessFile(pathOf(index).toFile(), "r")) {
      file.seek(CheckpointTable.OFFSET);
      file.readFully(entry);
    } catch (EOFException cutShort) {
      return null;
    } catch (IOException e) {
      return startOfMapped(index);
    }
    LongBuffer words = ByteBuffer.wrap(entry).order(ByteOrder.LITTLE_ENDIAN).asLongBuffer();
    Checkpoint start =
        CheckpointTable.decode(journalId, index, words.get(0), words.get(1), words.get(2));
    // A read has no order among its bytes, so it may have seen half of an entry.
    return start != null ? start : startOfMapped(index);
  }

  private @Nullable Checkpoint startOfMapped(int index) {
    DataFile file = tryOpen(index);
    if (file == null) {
      return null;
    }
    try {
      return file.checkpoints.get(0);
    } finally {
      release(file);
    }
  }

  /**
   * Syncs a file up to an offset, and returns false if it is gone or is not whole.
   *
   * @throws IOException only if the sync itself has failed
   */
  public boolean sync(int index, int end) throws IOException {
    DataFile file = tryOpen(index);
    if (file == null) {
      return false;
    }
    try {
      control.environment().disk().sync(file.path, file.shared, 0, Math.min(end, file.length()));
      return isStillAtPath(file);
    } finally {
      release(file);
    }
  }

  private static boolean isStillAtPath(DataFile file) {
    try {
      return file.shared.isStillAtPath();
    } catch (IOException e) {
      throw Failures.of(file.path, e);
    }
  }

  /** Returns the name under which the holder of a seat builds a file. */
  public Path draftOf(int seat) {
    return control.folder().resolve(FolderObject.DRAFT_PREFIX + "seat-" + seat);
  }

  /** Makes a file in one go. Another appender may get in first: look to see. */
  public void tryCreate(int index, long now) {
    try (Draft draft = new Draft(this, index, false)) {
      draft.advance(Integer.MAX_VALUE, now);
    }
  }

  public void delete(Path file) {
    try {
      Files.deleteIfExists(file);
    } catch (IOException e) {
      throw Failures.of(file, e);
    }
  }

  public synchronized boolean isClosed() {
    return closed;
  }

  /** Reports a file that should be there, and that {@link #tryOpen} refused. */
  public RingpipeException missing(int index) {
    control.segment.file().requireStillAtPath();
    Checkpoint next = index == 0 ? null : startOf(index + 1);
    String loss =
        index == 0
            ? ", from sequence number 1 on"
            : next == null ? "" : ", up to sequence number " + (next.sequence() - 1);
    return new DamagedChannelException(
        pathOf(index)
            + " is missing, cut short or of another journal"
            + loss
            + ". Restore it from a copy, or run \"ringpipe repair\".");
  }

  @Override
  public synchronized void close() {
    closed = true;
    open.forEach(file -> file.shared.close());
    open.clear();
  }
}
