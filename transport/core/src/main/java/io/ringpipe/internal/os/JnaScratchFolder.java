package io.ringpipe.internal.os;

import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.Objects;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Gives JNA a private folder to unpack its library in, and removes it again. Left to itself, JNA
 * makes a lasting folder under the user's home, or under "./?" for a user who has none.
 */
final class JnaScratchFolder {
  private static final String PROPERTY = "jna.tmpdir";
  private static final int LIBRARY_BYTES = 256 << 10;

  /** JNA can create nothing here, but may still find a library that is installed. */
  private static final String NOWHERE = "/dev/null";

  /** An interned string, so that copies of Ringpipe in other class loaders take the same lock. */
  private static final Object PROPERTY_LOCK = "io.ringpipe sets jna.tmpdir";

  private JnaScratchFolder() {}

  /** Runs the first use of JNA. A folder that the user has set is left as it is. */
  static void during(Runnable loading) {
    synchronized (PROPERTY_LOCK) {
      if (System.getProperty(PROPERTY) != null || isUnpackedAlready()) {
        loading.run();
        return;
      }
      Path folder = create();
      System.setProperty(PROPERTY, folder == null ? NOWHERE : folder.toString());
      try {
        loading.run();
      } finally {
        System.clearProperty(PROPERTY);
        remove(folder);
      }
    }
  }

  private static boolean isUnpackedAlready() {
    String folder = System.getProperty("jna.boot.library.path");
    return folder != null && new File(folder, "libjnidispatch.so").isFile();
  }

  private static @Nullable Path create() {
    String home = System.getProperty("user.home");
    return Stream.of(
            System.getProperty("java.io.tmpdir"),
            "/dev/shm",
            Os.configuredFolder(),
            System.getenv("XDG_CACHE_HOME"),
            home + "/.cache/JNA/temp",
            home + "/.cache",
            home)
        .filter(Objects::nonNull)
        .map(JnaScratchFolder::tryCreateIn)
        .filter(Objects::nonNull)
        .findFirst()
        .orElse(null);
  }

  /** JNA gets only one try at loading, so the folder is tested first. */
  private static @Nullable Path tryCreateIn(String parent) {
    Path folder = null;
    try {
      folder = Files.createTempDirectory(Path.of(parent).toAbsolutePath(), ".ringpipe-jna-");
      Path probe = Files.write(folder.resolve("probe"), new byte[LIBRARY_BYTES]);
      Files.setPosixFilePermissions(probe, PosixFilePermissions.fromString("rwx------"));
      // False on a file system that is mounted noexec.
      if (Files.isExecutable(probe)) {
        Files.delete(probe);
        return folder;
      }
    } catch (IOException | InvalidPathException absentFullOrReadOnly) {
      // The next one may do.
    }
    remove(folder);
    return null;
  }

  private static void remove(@Nullable Path folder) {
    if (folder == null) {
      return;
    }
    try (Stream<Path> files = Files.list(folder)) {
      for (Path file : files.toList()) {
        Files.deleteIfExists(file);
      }
      Files.delete(folder);
    } catch (IOException e) {
      // A folder that stays behind is no reason to refuse every channel.
    }
  }
}
