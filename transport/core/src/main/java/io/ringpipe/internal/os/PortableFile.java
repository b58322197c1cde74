package io.ringpipe.internal.os;

import io.ringpipe.ChannelIoException;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.AsynchronousFileChannel;
import java.nio.channels.ClosedChannelException;
import java.nio.channels.FileLock;
import java.nio.channels.OverlappingFileLockException;
import java.nio.file.AccessDeniedException;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.BasicFileAttributes;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Future;
import org.jspecify.annotations.Nullable;

/**
 * A file with the JDK's own locks. Closing any descriptor of a file drops all of a process's locks
 * on it, so all users in this class loader share one descriptor and one mapping. Windows has
 * neither that rule nor file keys, so there each user has its own.
 */
final class PortableFile implements SharedFile {
  private static final int ZEROS_LENGTH = 64 * 1024;

  /** Guards all state here. One probe's passing lock would otherwise fool another thread's. */
  private static final Map<Object, Descriptor> OPEN = new HashMap<>();

  private static final class Descriptor {
    final @Nullable Object key;
    final Mapping mapping;
    // Unlike a FileChannel, this one is not closed by an interrupt.
    final AsynchronousFileChannel channel;
    final boolean writable;
    int users;

    Descriptor(@Nullable Object key, Path path, boolean writable) throws IOException {
      this.key = key;
      this.writable = writable;
      channel =
          AsynchronousFileChannel.open(
              path,
              writable
                  ? Set.of(StandardOpenOption.READ, StandardOpenOption.WRITE)
                  : Set.of(StandardOpenOption.READ),
              new CallingThreadExecutor());
      try {
        // After the channel: if that is still at the path later, both are of the same file.
        mapping = Mapping.of(path, writable);
      } catch (IOException | RuntimeException e) {
        channel.close();
        throw e;
      }
    }

    boolean isAt(Path path) throws IOException {
      try {
        return key == null ? FileIdentity.leadsTo(path, channel) : key.equals(keyOf(path));
      } catch (NoSuchFileException e) {
        return false;
      }
    }
  }

  private final Path path;
  private final Descriptor descriptor;
  private final List<FileLock> locks = new ArrayList<>();
  private boolean closed;

  private PortableFile(Path path, Descriptor descriptor) {
    this.path = path;
    this.descriptor = descriptor;
    descriptor.users++;
  }

  static SharedFile open(Path path, boolean writable) throws IOException {
    synchronized (OPEN) {
      while (true) {
        Object key = keyOf(path);
        Descriptor descriptor = key == null ? null : OPEN.get(key);
        if (descriptor == null) {
          descriptor = new Descriptor(key, path, writable || Files.isWritable(path));
          if (!keepIfAt(path, descriptor)) {
            continue;
          }
          if (key != null) {
            OPEN.put(key, descriptor);
          }
        }
        if (writable && !descriptor.writable) {
          throw new AccessDeniedException(path.toString());
        }
        return new PortableFile(path, descriptor);
      }
    }
  }

  private static boolean keepIfAt(Path path, Descriptor descriptor) throws IOException {
    boolean kept = false;
    try {
      kept = descriptor.isAt(path);
      return kept;
    } finally {
      if (!kept) {
        descriptor.channel.close();
      }
    }
  }

  private static @Nullable Object keyOf(Path path) throws IOException {
    return Files.readAttributes(path, BasicFileAttributes.class).fileKey();
  }

  @Override
  public long length() {
    return descriptor.mapping.fileLength();
  }

  @Override
  public ByteBuffer mapping() {
    return descriptor.mapping.bytes();
  }

  @Override
  public void reserve(long offset, long length) throws IOException {
    // Zeros that were written in vain would hold their memory until the collector unmaps them.
    if (path.toFile().getUsableSpace() < length && isStillAtPath()) {
      throw new FileSystemException(path.toString(), null, "No space left on device");
    }
    ByteBuffer zeros = ByteBuffer.allocate(ZEROS_LENGTH);
    for (long done = 0; done < length; ) {
      zeros.clear().limit((int) Math.min(ZEROS_LENGTH, length - done));
      synchronized (OPEN) {
        done += awaitWrite(channel().write(zeros, offset + done));
      }
    }
  }

  /** Only on Windows is there anything to wait for. An interrupt is held back, and passed on. */
  private static int awaitWrite(Future<Integer> write) throws IOException {
    boolean interrupted = false;
    try {
      while (true) {
        try {
          return write.get();
        } catch (ExecutionException e) {
          throw new IOException(e.getCause());
        } catch (InterruptedException e) {
          interrupted = true;
        }
      }
    } finally {
      if (interrupted) {
        Thread.currentThread().interrupt();
      }
    }
  }

  @Override
  public void prefault(int offset, int length) {
    descriptor.mapping.touch(offset, length);
  }

  @Override
  public boolean tryLock(long firstId, long count) throws IOException {
    synchronized (OPEN) {
      FileLock lock = lockOrNull(firstId, count, false);
      return lock != null && locks.add(lock);
    }
  }

  @Override
  public boolean isLocked(long id) throws IOException {
    synchronized (OPEN) {
      try (FileLock probe = lockOrNull(id, 1, true)) {
        return probe == null;
      }
    }
  }

  private @Nullable FileLock lockOrNull(long firstId, long count, boolean shared)
      throws IOException {
    try {
      return channel().tryLock(FIRST_LOCK_OFFSET + firstId, count, shared);
    } catch (OverlappingFileLockException heldInThisJvm) {
      return null;
    }
  }

  @Override
  public boolean isStillAtPath() throws IOException {
    return descriptor.isAt(path);
  }

  @Override
  public void close() {
    synchronized (OPEN) {
      if (closed) {
        return;
      }
      closed = true;
      try {
        for (FileLock lock : locks) {
          lock.release();
        }
        if (--descriptor.users == 0) {
          OPEN.remove(descriptor.key);
          ClosedMappings.OF_PROCESS.add(descriptor.mapping.bytes());
          descriptor.channel.close();
        }
      } catch (IOException e) {
        throw new ChannelIoException(
            path + " could not be closed, so its seat may stay taken until this process ends.", e);
      }
    }
  }

  private AsynchronousFileChannel channel() throws ClosedChannelException {
    if (closed) {
      throw new ClosedChannelException();
    }
    return descriptor.channel;
  }
}
