package io.ringpipe.bridge;

import io.ringpipe.NoSpaceException;
import io.ringpipe.RingpipeException;
import io.ringpipe.pipe.Pipe;
import io.ringpipe.pipe.PipeWriter;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.util.Comparator;
import java.util.stream.Stream;

/**
 * The private folder of an embedded media driver. Its owner holds the only writer's seat of a tiny
 * pipe in it, so the next bridge can prove that the owner was killed, and remove the folder.
 */
final class DriverFolder implements AutoCloseable {
  /** No channel's name starts with a dot. */
  private static final String PREFIX = ".bridge-";

  /** Aeron touches its control file without reserving it, which on a full tmpfs is a crash. */
  private static final long NEEDED_BYTES = 16 << 20;

  private final Path root;
  private final PipeWriter seat;

  private DriverFolder(Path root) {
    this.root = root;
    seat = Pipe.at(root.resolve("owner")).capacity(4096).writer();
  }

  static DriverFolder beside(Path channel) throws IOException {
    Path parent = channel.toAbsolutePath().resolveSibling("");
    Path root = Files.createTempDirectory(parent, PREFIX);
    try {
      removeAbandoned(parent, root);
      long free = Files.getFileStore(root).getUsableSpace();
      if (free < NEEDED_BYTES) {
        throw new NoSpaceException(
            parent
                + " has "
                + free
                + " bytes free, and a bridge's media driver needs "
                + NEEDED_BYTES
                + ". Free some space there.");
      }
      return new DriverFolder(root);
    } catch (IOException | RuntimeException e) {
      delete(root);
      throw e;
    }
  }

  private static void removeAbandoned(Path parent, Path own) throws IOException {
    try (DirectoryStream<Path> folders = Files.newDirectoryStream(parent, PREFIX + "*")) {
      for (Path folder : folders) {
        try {
          // The driver's files come after the seat, so this passes over a bridge that is starting.
          if (Files.isDirectory(folder, LinkOption.NOFOLLOW_LINKS)
              && Files.getOwner(folder).equals(Files.getOwner(own))
              && Files.exists(driverFilesIn(folder))) {
            new DriverFolder(folder).close();
          }
        } catch (IOException | UncheckedIOException | RingpipeException inUse) {
          // Its bridge is alive, or another is removing it.
        }
      }
    }
  }

  private static Path driverFilesIn(Path root) {
    return root.resolve("aeron");
  }

  Path driverFiles() {
    return driverFilesIn(root);
  }

  @Override
  public void close() throws IOException {
    try (seat) {
      delete(root);
    }
  }

  private static void delete(Path root) throws IOException {
    try (Stream<Path> tree = Files.walk(root)) {
      for (Path file : tree.sorted(Comparator.reverseOrder()).toList()) {
        Files.deleteIfExists(file);
      }
    }
  }
}
