package io.ringpipe.internal.file;

import io.ringpipe.internal.os.Os;
import io.ringpipe.internal.os.SharedFile;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.function.BooleanSupplier;

/**
 * Unlinks files that nobody uses. An opener locks its id and then compares path and inode; this
 * locks every id and then does the same. So either the opener's lock stops the removal, or the
 * opener finds the file locked or gone, and starts again.
 */
public final class Remover {
  /** What became of a file. */
  public enum Outcome {
    REMOVED,
    ABSENT,
    /** An end, a creator or another remover holds a lock on it. */
    IN_USE,
    /** The caller's check said no. */
    KEPT
  }

  private Remover() {}

  /**
   * Removes a file, unless it is in use.
   *
   * @param mayGo looks at the file while no end is open or can open, and must refuse one that is
   *     not Ringpipe's. Every id is locked then, so to a view dead ends look attached
   */
  public static Outcome remove(Settings settings, BooleanSupplier mayGo) {
    return remove(settings, Header.MAX_ID, mayGo);
  }

  /**
   * Removes a draft, unless its creator is alive. Ends do not count: a creator that died just after
   * linking leaves a second name for a live channel, and only that name goes.
   */
  public static Outcome removeDraft(Path draft) {
    return remove(Settings.at(draft), Creator.DRAFT_ID, () -> Creator.isDraft(draft));
  }

  private static Outcome remove(Settings settings, long lastId, BooleanSupplier mayGo) {
    Os.requireUsable();
    Path path = settings.path();
    try {
      Folder.check(Folder.of(path));
      while (true) {
        Path headerFile = Permissions.requireSafeFile(settings);
        try (SharedFile file = Os.open(headerFile, true)) {
          if (!file.tryLock(Creator.DRAFT_ID, lastId - Creator.DRAFT_ID + 1)) {
            return Outcome.IN_USE;
          }
          // Another remover may have come first, and the name may be a new file's by now.
          if (file.isStillAtPath()) {
            if (!mayGo.getAsBoolean()) {
              return Outcome.KEPT;
            }
            if (headerFile.equals(path)) {
              Files.delete(path);
            } else {
              FolderObject.delete(path);
            }
            return Outcome.REMOVED;
          }
        }
      }
    } catch (NoSuchFileException absent) {
      return Outcome.ABSENT;
    } catch (IOException e) {
      throw Failures.of(path, e);
    }
  }
}
