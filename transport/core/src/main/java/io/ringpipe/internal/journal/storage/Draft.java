package io.ringpipe.internal.journal.storage;

import io.ringpipe.NoSpaceException;
import io.ringpipe.RingpipeException;
import io.ringpipe.internal.file.Creator;
import io.ringpipe.internal.file.Failures;
import io.ringpipe.internal.file.FolderObject;
import io.ringpipe.internal.os.Os;
import io.ringpipe.internal.os.SharedFile;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;

/**
 * A data file in the making. It gets its name only when all its room is reserved, so no access to
 * it can meet a full disk. That takes milliseconds, and so it can be done a piece at a time.
 *
 * <p>A file that follows a nearly empty one is sparse. It has the length that the format demands,
 * and room only for its start. Appenders ask for more as they come to it.
 */
public final class Draft implements AutoCloseable {
  private static final int SPARSE_START = 16 << 10;

  public final int index;
  private final DataFiles files;
  private final Path path;
  private final int length;
  private final int wanted;
  private @Nullable SharedFile shared;
  private int reserved;

  public Draft(DataFiles files, int index, boolean sparse) {
    this.files = files;
    this.index = index;
    path = files.draftOf(files.control.segment.seats().own());
    length = files.control.layout.dataFileLength(index);
    // The portable back end cannot ask for room later.
    wanted =
        sparse && !Os.PORTABLE
            ? Math.min(length, CheckpointTable.endIn(length) + SPARSE_START)
            : length;
  }

  /**
   * Reserves more room, and links the file into place if that was the last. Returns whether the
   * draft is finished with. Another appender may have got in first, or cleaned it away: look to
   * see.
   */
  public boolean advance(int bytes, long now) {
    try {
      SharedFile file = shared != null ? shared : begin();
      int piece = Math.min(bytes, wanted - reserved);
      file.reserve(reserved, piece);
      reserved += piece;
      if (reserved < wanted) {
        return false;
      }
      DataFile blank = files.wrap(path, index, file);
      blank.writeHeader(now);
      if (wanted < length) {
        blank.memory.putLong(FileImage.RESERVED_OFFSET, wanted);
      }
      closeFile();
      Files.createLink(files.pathOf(index), path);
      return true;
    } catch (FileAlreadyExistsException | NoSuchFileException anotherWasQuicker) {
      return true;
    } catch (IOException e) {
      throw noRoom(e);
    }
  }

  private SharedFile begin() throws IOException {
    Files.deleteIfExists(path);
    Creator.requireRoom(path, wanted);
    FolderObject.createFile(path);
    try (RandomAccessFile file = new RandomAccessFile(path.toFile(), "rw")) {
      // After the open, which makes the draft anew if it was cleaned away meanwhile.
      FolderObject.shareLikeControlFile(path);
      file.setLength(length);
    }
    shared = Os.open(path, true);
    return shared;
  }

  private RingpipeException noRoom(IOException cause) {
    RingpipeException failure = Failures.ofReserving(files.pathOf(index), wanted, cause);
    return failure instanceof NoSpaceException
        ? new NoSpaceException(
            files.control.folder()
                + " needs "
                + wanted
                + " bytes for its next file, and its file system is full. What"
                + " was appended is safe. Free some room or retain less, and send again.",
            cause)
        : failure;
  }

  private void closeFile() {
    if (shared != null) {
      shared.close();
      shared = null;
    }
  }

  @Override
  public void close() {
    closeFile();
    try {
      Creator.freeDraftName(path);
    } catch (IOException e) {
      throw Failures.of(path, e);
    }
  }
}
