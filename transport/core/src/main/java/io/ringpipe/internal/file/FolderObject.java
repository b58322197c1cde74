package io.ringpipe.internal.file;

import io.ringpipe.DamagedChannelException;
import io.ringpipe.internal.os.Os;
import java.io.IOException;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.util.List;

/**
 * A shared object that is a folder. Its control file has the usual header and seats, and stands for
 * the whole: the data files beside it go by its permissions, and are removed with it.
 */
public final class FolderObject {
  public static final String DATA_SUFFIX = ".data";
  public static final String DRAFT_PREFIX = ".ringpipe-draft-";
  private static final String CONTROL_FILE = "control";

  private FolderObject() {}

  public static Path controlFile(Path folder) {
    return folder.resolve(CONTROL_FILE);
  }

  /** Tells whether a path leads to a folder with a control file. */
  public static boolean isAt(Path path) {
    return Files.isRegularFile(controlFile(path), LinkOption.NOFOLLOW_LINKS);
  }

  /** Returns the file that holds the header of whatever is at a path. */
  static Path headerFile(Path path) {
    return isAt(path) ? controlFile(path) : path;
  }

  /** Makes the folder, unless something is at its path. Tells whether it lacks a control file. */
  static boolean prepare(Settings settings) throws IOException {
    Path folder = settings.path();
    if (!Files.exists(folder, LinkOption.NOFOLLOW_LINKS)) {
      Permissions.createFolder(folder, settings.group());
    }
    Permissions.requireSafeLink(settings);
    if (!Files.isDirectory(folder)) {
      return false;
    }
    // It may be a mount point of its own.
    Os.requireLocal(folder);
    if (isAt(folder)) {
      return false;
    }
    requireNoLostControlFile(folder);
    return true;
  }

  /**
   * Tells whether a path leads to an object, or to what is left of one without its control file.
   */
  public static boolean isOrWasAt(Path path) {
    return isAt(path) || hasLostControlFile(path);
  }

  private static boolean hasLostControlFile(Path path) {
    // In this order, since a creator makes the control file first.
    return Files.isDirectory(path)
        && (!dataFiles(path).isEmpty() || isAt(stagingFolder(path)))
        && !isAt(path);
  }

  static void requireNoLostControlFile(Path path) {
    if (hasLostControlFile(path)) {
      throw new DamagedChannelException(
          path
              + " has data files and no file named control. Run \"ringpipe repair\", which makes a new one.");
    }
  }

  /** Returns the folder in which a backup or restore builds the object that it will move in. */
  public static Path stagingFolder(Path folder) {
    return folder.resolve(DRAFT_PREFIX + "incoming");
  }

  /** Makes a folder, unless it exists, for its owner and the group that the settings name. */
  public static void createFolder(Settings settings) throws IOException {
    Folder.prepare(settings);
    if (!Files.exists(settings.path(), LinkOption.NOFOLLOW_LINKS)) {
      Permissions.createFolder(settings.path(), settings.group());
    }
    Permissions.requireSafeLink(settings);
  }

  /** Gives a file or folder the mode and group of another, and its owner too if this user may. */
  public static void shareLike(Path model, Path path) throws IOException {
    Permissions.copy(model, path);
  }

  /** Lists the data files, in the order of their names. */
  public static List<Path> dataFiles(Path folder) {
    return Folder.files(folder).stream()
        .filter(file -> String.valueOf(file.getFileName()).matches("[0-9]{10}\\" + DATA_SUFFIX))
        .toList();
  }

  /** Makes an empty file for its owner alone. */
  public static void createFile(Path file) throws IOException {
    Permissions.createFile(file);
  }

  /** Lets those use a file who may use the control file. */
  public static void shareLikeControlFile(Path file) throws IOException {
    Permissions.copy(controlFile(Folder.of(file)), file);
  }

  /** Removes the object's own files, and the folder unless it holds others or is a mount point. */
  static void delete(Path folder) throws IOException {
    for (Path file : dataFiles(folder)) {
      Files.deleteIfExists(file);
    }
    for (Path file : Folder.files(folder)) {
      if (Creator.isDraft(file)) {
        Files.deleteIfExists(file);
      }
    }
    Files.delete(controlFile(folder));
    try {
      Files.deleteIfExists(folder);
    } catch (FileSystemException notOursAlone) {
      // The object is gone all the same.
    }
  }
}
