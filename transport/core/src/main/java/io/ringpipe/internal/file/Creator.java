package io.ringpipe.internal.file;

import io.ringpipe.internal.memory.Memory;
import io.ringpipe.internal.os.Os;
import io.ringpipe.internal.os.SharedFile;
import java.io.File;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.concurrent.ThreadLocalRandom;

/** Makes a file appear whole or not at all: it is built as a draft, then linked into place. */
public final class Creator {
  /** The id that a creator locks in its draft, and that no end draws. */
  static final long DRAFT_ID = 0;

  private Creator() {}

  /** Tells whether a file is a draft, which is litter unless its creator is alive. */
  public static boolean isDraft(Path path) {
    return String.valueOf(path.getFileName()).startsWith(FolderObject.DRAFT_PREFIX);
  }

  /** Deletes a draft whose name will be used again. */
  public static void freeDraftName(Path draft) throws IOException {
    // Windows keeps a deleted name taken for as long as the file is open under any name.
    boolean moveAside = File.separatorChar != '/' && Files.exists(draft);
    Files.deleteIfExists(moveAside ? Files.move(draft, newDraftBeside(draft)) : draft);
  }

  public static Path newDraftBeside(Path path) {
    return path.resolveSibling(
        FolderObject.DRAFT_PREFIX + Long.toHexString(ThreadLocalRandom.current().nextLong()));
  }

  /** Tries to create the file. Another creator or a cleaner may get in first: open it to see. */
  static void tryCreate(Settings settings, Format<?> format) throws IOException {
    Layout layout = format.layout(format.shapeFor(settings));
    Path path = format.isFolder() ? FolderObject.controlFile(settings.path()) : settings.path();
    Path draft = newDraftBeside(path);
    try {
      Permissions.createFile(draft);
      try (RandomAccessFile file = new RandomAccessFile(draft.toFile(), "rw")) {
        // After the open, which makes the draft anew if it was cleaned away meanwhile.
        Permissions.restrict(draft, settings.group());
        file.setLength(layout.fileLength());
      }
      try (SharedFile file = Os.open(draft, true)) {
        if (file.tryLock(DRAFT_ID, 1)) {
          fill(file, path, settings, layout);
          if (format.isFolder()) {
            // Or a power loss could leave the name without the header.
            settings.environment().disk().sync(draft, file, 0, layout.fileLength());
          }
          Files.createLink(path, draft);
        }
      }
    } catch (FileAlreadyExistsException | NoSuchFileException anotherWasQuicker) {
      // The caller looks again.
    } finally {
      Files.deleteIfExists(draft);
    }
  }

  private static void fill(SharedFile file, Path path, Settings settings, Layout layout) {
    int reserved = layout.initiallyReserved(settings);
    try {
      requireRoom(path, reserved);
      file.reserve(0, reserved);
    } catch (IOException e) {
      throw Failures.ofReserving(path, reserved, e);
    }
    Memory memory = settings.environment().memory().apply(file.mapping());
    layout.initialise(memory, settings);
    Header.write(memory, layout, ThreadLocalRandom.current().nextLong());
  }

  /** Refuses at once what cannot fit, so that the attempt does not fill the folder for others. */
  public static void requireRoom(Path path, long needed) throws IOException {
    File folder = Folder.of(path).toFile();
    // A file system with no limit reports a size of 0.
    if (folder.getUsableSpace() < needed && folder.getTotalSpace() > 0) {
      throw new FileSystemException(path.toString(), null, "No space left on device");
    }
  }
}
