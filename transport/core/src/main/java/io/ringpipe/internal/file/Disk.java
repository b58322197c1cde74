package io.ringpipe.internal.file;

import static java.nio.charset.StandardCharsets.US_ASCII;

import io.ringpipe.AccessRefusedException;
import io.ringpipe.internal.os.FileSystemTypes;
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
    return MEMORY_FILE_SYSTEMS.contains(FileSystemTypes.of(folder));
  }

  /** Returns a file's inode, which outlasts a reboot and which a copy changes, or 0 if unknown. */
  public long inodeOf(Path file) throws IOException {
    return file.getFileSystem().supportedFileAttributeViews().contains("unix")
        ? (Long) Files.getAttribute(file, "unix:ino")
        : 0;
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

  /**
   * Waits until the disk holds the names in a folder.
   *
   * @throws IOException only if the sync itself has failed. If the folder cannot be opened, nothing
   *     is lost, and the exception is an unchecked one
   */
  public void syncFolder(Path folder) throws IOException {
    // Windows cannot open a folder, and logs its names by itself.
    if (File.separatorChar == '/') {
      try (AsynchronousFileChannel names = openFolder(folder)) {
        names.force(true);
      }
    }
  }

  /** Syncs a folder's own name, unless this user may only pass through its parent. */
  public final void syncParentOf(Path folder) throws IOException {
    try {
      syncFolder(Folder.of(folder));
    } catch (AccessRefusedException notReadable) {
      // Then another user made the folder, and its name is that user's to sync.
    }
  }

  /** Unlike a FileChannel, this channel is not closed by an interrupt. */
  private static AsynchronousFileChannel openFolder(Path folder) {
    try {
      return AsynchronousFileChannel.open(folder);
    } catch (IOException e) {
      throw Failures.of(folder, e);
    }
  }
}
