package io.ringpipe.internal.os;

import java.io.IOException;
import java.nio.channels.AsynchronousFileChannel;
import java.nio.channels.FileChannel;
import java.nio.channels.FileLock;
import java.nio.channels.OverlappingFileLockException;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.concurrent.ThreadLocalRandom;

/**
 * Tells whether a path leads to an open file on Windows, where the JDK gives no file key. A file's
 * creation time will not do: NTFS can pass it on to the next file of the same name, and Wine
 * reports the time of the last write.
 *
 * <p>The JVM's table of locks does know a file by its volume and index. So two channels are of one
 * file exactly if their locks overlap. This opens and closes the file, which on POSIX systems would
 * drop the process's locks on it. On Windows a lock belongs to its handle.
 */
final class FileIdentity {
  /** Beyond the byte of every id. */
  private static final long FIRST_PROBE_OFFSET = 2 * SharedFile.FIRST_LOCK_OFFSET;

  private static final long PROBE_BYTES = 1L << 60;

  private FileIdentity() {}

  static boolean leadsTo(Path path, AsynchronousFileChannel open) throws IOException {
    // Shared locks suit other processes, and a random byte keeps this JVM's probes apart.
    long offset = FIRST_PROBE_OFFSET + ThreadLocalRandom.current().nextLong(PROBE_BYTES);
    try (FileLock mark = open.tryLock(offset, 1, true);
        FileChannel named = FileChannel.open(path, StandardOpenOption.READ)) {
      if (mark == null) {
        throw new IOException("Another program has locked the whole file");
      }
      // Closing the channel releases this lock.
      named.tryLock(offset, 1, true);
      return false;
    } catch (OverlappingFileLockException sameFile) {
      return true;
    } catch (NoSuchFileException absent) {
      return false;
    }
  }
}
