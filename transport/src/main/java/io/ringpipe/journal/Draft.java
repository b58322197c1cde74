package io.ringpipe.journal;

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
 */
final class Draft implements AutoCloseable {
  final int index;
  private final DataFiles files;
  private final Path path;
  private final int length;
  private @Nullable SharedFile shared;
  private int reserved;

  Draft(DataFiles files, int index) {
    this.files = files;
    this.index = index;
    path = files.draftOf(files.control.segment.seats().own());
    length = files.control.layout.dataFileLength(index);
  }

  /**
   * Reserves more room, and links the file into place if that was the last. Returns whether the
   * draft is finished with. Another appender may have got in first, or cleaned it away: look to
   * see.
   */
  boolean advance(int bytes, long now) {
    try {
      SharedFile file = shared != null ? shared : begin();
      int piece = Math.min(bytes, length - reserved);
      file.reserve(reserved, piece);
      reserved += piece;
      if (reserved < length) {
        return false;
      }
      files.wrap(path, index, file).writeHeader(now);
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
    Creator.requireRoom(path, length);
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
    RingpipeException failure = Failures.ofReserving(files.pathOf(index), length, cause);
    return failure instanceof NoSpaceException
        ? new NoSpaceException(
            files.control.folder()
                + " needs "
                + length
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
