package io.ringpipe.internal.file;

import static java.nio.charset.StandardCharsets.US_ASCII;

import io.ringpipe.internal.os.SharedFile;
import java.io.File;
import java.io.FileInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.MappedByteBuffer;
import java.nio.channels.AsynchronousFileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Optional;
import java.util.Set;

/** What makes files outlast a power loss. Tests subclass this to model one. */
public class Disk {
  public static final Disk SYSTEM = new Disk();

  private static final Path BOOT_ID = Path.of("/proc/sys/kernel/random/boot_id");
  private static final Set<String> MEMORY_FILE_SYSTEMS = Set.of("tmpfs", "ramfs", "hugetlbfs");

  protected Disk() {}

  /** Returns a text that changes whenever the page cache is lost, if the platform has one. */
  public Optional<String> bootId() {
    try (InputStream in = new FileInputStream(BOOT_ID.toFile())) {
      return Optional.of(new String(in.readAllBytes(), US_ASCII));
    } catch (IOException noProcFileSystem) {
      return Optional.empty();
    }
  }

  /** Tells whether a folder's files are known to live in memory alone. */
  public boolean isInMemory(Path folder) {
    try {
      return MEMORY_FILE_SYSTEMS.contains(Files.getFileStore(folder).type());
    } catch (IOException noMountTable) {
      // That is no reason to refuse or skip a sync.
      return false;
    }
  }

  /** Waits until the disk holds a file's length and a range of it, whoever stored to that. */
  public void sync(Path path, SharedFile file, int offset, int length) throws IOException {
    try {
      // Through the mapping, since closing a descriptor would drop a portable end's locks.
      ((MappedByteBuffer) file.mapping()).force(offset, length);
    } catch (UncheckedIOException e) {
      throw new IOException(path + " could not be synced: " + e.getMessage(), e);
    }
  }

  /** Waits until the disk holds the names in a folder. */
  public void syncFolder(Path folder) throws IOException {
    // Windows cannot open a folder, and logs its names by itself.
    if (File.separatorChar == '/') {
      // Unlike a FileChannel, this one is not closed by an interrupt.
      try (AsynchronousFileChannel names = AsynchronousFileChannel.open(folder)) {
        names.force(true);
      }
    }
  }
}
