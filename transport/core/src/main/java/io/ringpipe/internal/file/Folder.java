package io.ringpipe.internal.file;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.ringpipe.AccessRefusedException;
import io.ringpipe.internal.os.Os;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.InvalidPathException;
import java.nio.file.LinkOption;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.List;
import java.util.function.Predicate;
import java.util.stream.Stream;

/** The folder in which names live. */
public final class Folder {
  private static final int MAX_NAME_BYTES = 255;

  private Folder() {}

  /** Returns the folder that is configured, or else the user's own. It may not exist yet. */
  public static Path current() {
    String configured = Os.configuredFolder();
    return configured == null ? usersOwn() : Path.of(configured).toAbsolutePath();
  }

  private static Path usersOwn() {
    Path sharedMemory = Path.of("/dev/shm");
    Path parent =
        Files.isDirectory(sharedMemory)
            ? sharedMemory
            : Path.of(System.getProperty("java.io.tmpdir"));
    return parent
        .resolve("ringpipe-" + Permissions.currentUserName().replaceAll("[^\\w.-]", "_"))
        .toAbsolutePath();
  }

  /** Returns the path for a name, which cannot escape the folder. */
  public static Path resolve(String name) {
    if (name.isEmpty()
        || name.startsWith(".")
        || name.getBytes(UTF_8).length > MAX_NAME_BYTES
        || name.chars().anyMatch(c -> c == '/' || c == '\\' || Character.isISOControl(c))) {
      throw new IllegalArgumentException(
          "\""
              + name.replaceAll("\\p{Cc}", "?")
              + "\" cannot be a name. A name has 1 to "
              + MAX_NAME_BYTES
              + " bytes, no slash, backslash or control character, and no leading dot.");
    }
    Path folder = current();
    try {
      return folder.resolve(name);
    } catch (InvalidPathException e) {
      throw new IllegalArgumentException(
          "\"" + name + "\" cannot be a file's name here. If it is not ASCII, set LC_ALL=C.UTF-8.",
          e);
    }
  }

  /** Returns a folder's regular files, sorted by name; none if it does not exist. */
  public static List<Path> files(Path folder) {
    return list(folder, Folder::isFile);
  }

  /**
   * Returns whatever in a folder may be a shared object: files, and folders with a control file.
   */
  public static List<Path> objects(Path folder) {
    return list(
        folder, entry -> isFile(entry) || (!Files.isSymbolicLink(entry) && isOrWasObject(entry)));
  }

  private static boolean isOrWasObject(Path entry) {
    return FolderObject.isAt(entry) || (Files.isReadable(entry) && FolderObject.isOrWasAt(entry));
  }

  private static boolean isFile(Path entry) {
    return Files.isRegularFile(entry, LinkOption.NOFOLLOW_LINKS);
  }

  private static List<Path> list(Path folder, Predicate<Path> wanted) {
    Os.requireUsable();
    try (Stream<Path> entries = Files.list(folder)) {
      check(folder);
      return entries.filter(wanted).sorted().toList();
    } catch (NoSuchFileException absent) {
      return List.of();
    } catch (IOException e) {
      throw Failures.of(folder, e);
    } catch (UncheckedIOException e) {
      throw Failures.of(folder, new IOException(e));
    }
  }

  static Path of(Path file) {
    Path folder = file.getParent();
    return folder == null ? file : folder;
  }

  /** Makes the file's folder if need be, and checks that it is fit for use. */
  static void prepare(Settings settings) throws IOException {
    Path folder = of(settings.path());
    if (settings.group() != null && folder.equals(usersOwn())) {
      throw new AccessRefusedException(
          settings.path()
              + " cannot be shared with group "
              + settings.group()
              + ": its folder is for its owner alone"
              + " (rwx------). Set "
              + Os.FOLDER_VARIABLE
              + " to a folder that the group can enter.");
    }
    if (!Files.exists(folder, LinkOption.NOFOLLOW_LINKS)) {
      Permissions.createFolder(folder, settings.group());
    }
    check(folder);
  }

  /**
   * Checks a folder that exists. Anyone could have planted the default one, as its name is known.
   */
  public static void check(Path folder) throws IOException {
    if (folder.equals(usersOwn())) {
      Permissions.requirePrivateFolder(folder);
    }
    Os.requireLocal(folder);
  }
}
