package io.ringpipe.bridge;

import io.ringpipe.AccessRefusedException;
import io.ringpipe.NoSpaceException;
import io.ringpipe.RingpipeException;
import io.ringpipe.internal.file.BridgeFolders;
import io.ringpipe.internal.file.Failures;
import io.ringpipe.internal.file.Folder;
import io.ringpipe.internal.os.Os;
import io.ringpipe.internal.os.SharedFile;
import io.ringpipe.pipe.Pipe;
import io.ringpipe.pipe.PipeWriter;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;

/**
 * The private folder of an embedded media driver. The bridge keeps an end open on a tiny pipe in
 * it, by which {@link BridgeFolders} tells whether the bridge is alive.
 */
final class DriverFolder implements AutoCloseable {
  /** Aeron touches its control file without reserving it, which on a full tmpfs is a crash. */
  private static final long NEEDED_BYTES = 16 << 20;

  private final Path root;
  private final PipeWriter owner;

  private DriverFolder(Path root) {
    this.root = root;
    owner = Pipe.at(BridgeFolders.ownerFile(root)).capacity(4096).writer();
  }

  /**
   * Makes a folder beside a channel's file, and removes those that killed bridges left there. If
   * this user may write only in a journal's own folder, it goes inside that.
   */
  static DriverFolder beside(Path channel) throws IOException {
    Path parent = channel.toAbsolutePath().resolveSibling("");
    if (!Files.isWritable(parent) || !Files.isReadable(parent)) {
      if (!Files.isDirectory(channel) || !Files.isWritable(channel)) {
        throw new AccessRefusedException(
            "A bridge keeps its media driver's files beside its channel, and this user may not write in "
                + parent
                + ". Allow that, or name a media driver of your own.");
      }
      parent = channel;
    }
    for (Path folder : BridgeFolders.list(parent)) {
      try {
        BridgeFolders.removeIfAbandoned(folder);
      } catch (RingpipeException cannotRemove) {
        // That is no reason not to start. The command "clean" reports the cause.
      }
    }
    Path root = Files.createTempDirectory(parent, BridgeFolders.PREFIX);
    try {
      long free = Files.getFileStore(root).getUsableSpace();
      if (free < NEEDED_BYTES) {
        throw new NoSpaceException(
            "%s has %d bytes free, and a bridge's media driver needs %d. Free some space there."
                .formatted(parent, free, NEEDED_BYTES));
      }
      return new DriverFolder(root);
    } catch (IOException | RuntimeException e) {
      BridgeFolders.deleteTree(root);
      throw e;
    }
  }

  /** Gives the driver's files all their room. It would otherwise touch some pages only later. */
  void reserveDriverFiles() throws IOException {
    for (Path path : Folder.files(driverFiles())) {
      try (SharedFile file = Os.open(path, true)) {
        if (!file.tryMakeWritable(0, (int) file.length())) {
          throw Failures.diskFull(path);
        }
      }
    }
  }

  Path driverFiles() {
    return BridgeFolders.driverFiles(root);
  }

  @Override
  public void close() throws IOException {
    try (owner) {
      BridgeFolders.deleteTree(root);
    }
  }
}
