package io.ringpipe.internal.file;

import io.ringpipe.AccessRefusedException;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.DirectoryNotEmptyException;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.Comparator;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * Finds and removes the folders that bridges make for their embedded media drivers. A bridge keeps
 * an end open on the owner file in its folder, so an unused owner file proves that it is gone.
 */
public final class BridgeFolders {
  /** No channel's name starts with a dot. */
  public static final String PREFIX = ".bridge-";

  private static final Pattern NAME = Pattern.compile(Pattern.quote(PREFIX) + "\\d+");

  /** A bridge makes its folder just before it opens the owner file, so a new folder is spared. */
  private static final Duration START_UP_TIME = Duration.ofMinutes(1);

  private BridgeFolders() {}

  public static Path ownerFile(Path folder) {
    return folder.resolve("owner");
  }

  /** Returns the driver's own folder, which is made only while the owner file is open. */
  public static Path driverFiles(Path folder) {
    return folder.resolve("aeron");
  }

  /** Lists the bridges' folders in a channel folder, sorted by name. */
  public static List<Path> list(Path parent) {
    try (Stream<Path> entries = Files.list(parent)) {
      return entries
          .filter(entry -> NAME.matcher(String.valueOf(entry.getFileName())).matches())
          .filter(entry -> Files.isDirectory(entry, LinkOption.NOFOLLOW_LINKS))
          .sorted()
          .toList();
    } catch (NoSuchFileException absent) {
      return List.of();
    } catch (IOException e) {
      throw Failures.of(parent, e);
    } catch (UncheckedIOException e) {
      throw Failures.of(parent, new IOException(e));
    }
  }

  /** Removes a folder if it is this user's and its bridge is gone. Files of others stay. */
  public static Remover.Outcome removeIfAbandoned(Path folder) {
    try {
      if (!isOwn(folder) || mayBeStarting(folder)) {
        return Remover.Outcome.KEPT;
      }
      Settings owner = Settings.at(ownerFile(folder));
      Remover.Outcome outcome = Remover.remove(owner, () -> isRingpipeFile(owner));
      if (outcome == Remover.Outcome.IN_USE || outcome == Remover.Outcome.KEPT) {
        return outcome;
      }
      deleteTree(driverFiles(folder));
      Folder.files(folder).stream().filter(Creator::isDraft).forEach(Remover::removeDraft);
      Files.delete(folder);
      return Remover.Outcome.REMOVED;
    } catch (NoSuchFileException removedByAnother) {
      return Remover.Outcome.ABSENT;
    } catch (DirectoryNotEmptyException holdsOtherFiles) {
      return Remover.Outcome.KEPT;
    } catch (IOException e) {
      throw Failures.of(folder, e);
    }
  }

  private static boolean isOwn(Path folder) throws IOException {
    try {
      Permissions.requirePrivateFolder(folder);
      return true;
    } catch (AccessRefusedException notOwn) {
      return false;
    }
  }

  private static boolean mayBeStarting(Path folder) throws IOException {
    return !Files.exists(driverFiles(folder), LinkOption.NOFOLLOW_LINKS)
        && Files.getLastModifiedTime(folder).toInstant().plus(START_UP_TIME).isAfter(Instant.now());
  }

  private static boolean isRingpipeFile(Settings settings) {
    try (MappedFile file = MappedFile.view(settings)) {
      return file != null;
    }
  }

  /** Deletes a folder and all in it, without following links. Another process may be doing so. */
  public static void deleteTree(Path root) throws IOException {
    while (Files.exists(root, LinkOption.NOFOLLOW_LINKS)) {
      try (Stream<Path> tree = Files.walk(root)) {
        for (Path file : tree.sorted(Comparator.reverseOrder()).toList()) {
          Files.deleteIfExists(file);
        }
      } catch (NoSuchFileException removedByAnother) {
        return;
      } catch (UncheckedIOException e) {
        if (!(e.getCause() instanceof NoSuchFileException)) {
          throw new IOException(e);
        }
      }
    }
  }
}
