package io.ringpipe.internal.os;

import io.ringpipe.ChannelIoException;
import java.io.IOException;
import java.lang.ref.Reference;
import java.nio.ByteBuffer;
import java.nio.channels.ClosedChannelException;
import java.nio.charset.Charset;
import java.nio.file.Path;
import org.agrona.BufferUtil;
import org.agrona.UnsafeApi;

/**
 * A file with open-file-description locks, which only its close or the death of its process drops.
 * Methods are synchronized so that no straggler can use the descriptor's number after it has come
 * to mean another file.
 */
final class LinuxFile implements SharedFile {
  private static final int O_RDONLY = 0;
  private static final int O_RDWR = 2;
  private static final int O_CLOEXEC = 0x80000;
  private static final int F_OFD_GETLK = 36;
  private static final int F_OFD_SETLK = 37;
  private static final int F_RDLCK = 0;
  private static final int F_WRLCK = 1;
  private static final int F_UNLCK = 2;
  private static final int TO_THE_LAST_ID = 0;
  private static final int MADV_DONTNEED = 4;
  private static final int MADV_POPULATE_WRITE = 23;
  private static final int PUNCH_HOLE_AND_KEEP_SIZE = 3;
  private static final int AT_FDCWD = -100;
  private static final int AT_EMPTY_PATH = 0x1000;
  private static final int STATX_INO = 0x100;
  private static final int STATX_INODE_WORD = 4;
  private static final int STATX_DEVICE_WORD = 17;
  private static final int LARGEST_PIECE = 1 << 20;
  private static final int SMALLEST_PIECE = 4096;
  private static final NativeBuffer EMPTY_PATH = NativeBuffer.ofString(new byte[0]);
  private static final Charset PATH_CHARSET =
      Charset.forName(System.getProperty("sun.jnu.encoding", "UTF-8"));

  private final Backend.Caller caller;
  private final Path path;
  private final NativeBuffer nativePath;
  private final long descriptor;
  private final Mapping mapping;
  private final long inode;
  private final long device;
  // struct flock: type and whence, start, length, pid.
  private final NativeBuffer flock = NativeBuffer.ofLongs(4);
  private final NativeBuffer statx = NativeBuffer.ofLongs(32);
  private boolean canPopulate = true;
  private boolean closed;

  private LinuxFile(
      Backend.Caller caller, Path path, NativeBuffer nativePath, long descriptor, boolean writable)
      throws IOException {
    this.caller = caller;
    this.path = path;
    this.nativePath = nativePath;
    this.descriptor = descriptor;
    long result = statx(descriptor, EMPTY_PATH, AT_EMPTY_PATH);
    if (result != 0) {
      throw Errno.failure(Syscall.STATX, path, result);
    }
    inode = statx.get(STATX_INODE_WORD);
    device = statx.get(STATX_DEVICE_WORD);
    // Mapped through another description: a mapping would keep this one's locks alive.
    mapping = Mapping.of(path, writable);
  }

  static SharedFile open(Backend.Caller caller, Path path, boolean writable) throws IOException {
    NativeBuffer nativePath = NativeBuffer.ofString(path.toString().getBytes(PATH_CHARSET));
    int flags = (writable ? O_RDWR : O_RDONLY) | O_CLOEXEC;
    while (true) {
      long descriptor = openat(caller, nativePath, flags);
      if (descriptor < 0) {
        throw Errno.failure(Syscall.OPENAT, path, descriptor);
      }
      boolean kept = false;
      try {
        LinuxFile file = new LinuxFile(caller, path, nativePath, descriptor, writable);
        // If the file was replaced meanwhile, the mapping may be of the other one.
        kept = file.isStillAtPath();
        if (kept) {
          return file;
        }
      } finally {
        if (!kept) {
          caller.call(Syscall.CLOSE, descriptor, 0, 0);
        }
      }
    }
  }

  private static long openat(Backend.Caller caller, NativeBuffer path, int flags) {
    try {
      long result;
      do {
        result = caller.call(Syscall.OPENAT, AT_FDCWD, path.address(), flags);
      } while (result == -Errno.EINTR);
      return result;
    } finally {
      Reference.reachabilityFence(path);
    }
  }

  @Override
  public long length() {
    return mapping.fileLength();
  }

  @Override
  public ByteBuffer mapping() {
    return mapping.bytes();
  }

  /**
   * Works in pieces. Up to Linux 6.1 a signal makes tmpfs undo a whole fallocate, so under a
   * sampling profiler a call ends only if it fits between two signals.
   */
  @Override
  public synchronized void reserve(long offset, long length) throws IOException {
    requireOpen();
    long piece = LARGEST_PIECE;
    for (long done = 0; done < length; ) {
      long wanted = Math.min(piece, length - done);
      long result = caller.call(Syscall.FALLOCATE, descriptor, 0, offset + done, wanted, 0, 0);
      if (result == 0) {
        done += wanted;
      } else if (result == -Errno.EINTR) {
        piece = Math.max(piece / 2, SMALLEST_PIECE);
      } else if (result == -Errno.EOPNOTSUPP) {
        writeZeros(offset + done, length - done);
        return;
      } else {
        throw Errno.failure(Syscall.FALLOCATE, path, result);
      }
    }
  }

  /** For a file system that has no fallocate. */
  private void writeZeros(long offset, long length) throws IOException {
    NativeBuffer zeros = new NativeBuffer(SMALLEST_PIECE);
    try {
      for (long done = 0; done < length; ) {
        long wanted = Math.min(SMALLEST_PIECE, length - done);
        long result =
            caller.call(Syscall.PWRITE64, descriptor, zeros.address(), wanted, offset + done, 0, 0);
        if (result >= 0) {
          done += result;
        } else if (result != -Errno.EINTR) {
          throw Errno.failure(Syscall.PWRITE64, path, result);
        }
      }
    } finally {
      Reference.reachabilityFence(zeros);
    }
  }

  @Override
  public synchronized void prefault(int offset, int length) {
    // The call wants a whole page's address, and the mapping starts at one.
    int start = offset & -UnsafeApi.pageSize();
    long address = BufferUtil.address(mapping.bytes()) + start;
    long bytes = (long) offset + length - start;
    // It is refused before Linux 5.14.
    if (!closed && !advise(address, bytes, MADV_POPULATE_WRITE)) {
      mapping.touch(offset, length);
    }
  }

  @Override
  public synchronized boolean tryMakeWritable(int offset, int length) {
    int start = offset & -UnsafeApi.pageSize();
    long address = BufferUtil.address(mapping.bytes()) + start;
    long bytes = (long) offset + length - start;
    if (closed || (canPopulate && advise(address, bytes, MADV_POPULATE_WRITE))) {
      return true;
    }
    if (canPopulate) {
      long result = caller.call(Syscall.MADVISE, address, bytes, MADV_POPULATE_WRITE);
      if (result == 0 || result == -Errno.EFAULT) {
        return result == 0;
      }
      canPopulate = false;
    }
    // Before Linux 5.14. This fills holes, and leaves shared blocks as they are.
    long result;
    do {
      result = caller.call(Syscall.FALLOCATE, descriptor, 0, start, bytes, 0, 0);
    } while (result == -Errno.EINTR);
    if (result == -Errno.ENOSPC || result == -Errno.EDQUOT) {
      return false;
    }
    mapping.touch(offset, length);
    return true;
  }

  @Override
  public synchronized boolean tryFreeRoom(int offset, int length) {
    return !closed
        && caller.call(
                Syscall.FALLOCATE, descriptor, PUNCH_HOLE_AND_KEEP_SIZE, offset, length, 0, 0)
            == 0;
  }

  @Override
  public synchronized void unmapPages(int offset, int length) {
    if (!closed) {
      advise(BufferUtil.address(mapping.bytes()) + offset, length, MADV_DONTNEED);
    }
  }

  /** Sends and polls come here. A foreign call that captures errno would allocate. */
  private static boolean advise(long address, long length, int advice) {
    return Backends.CHOSEN.call(Syscall.MADVISE, address, length, advice, 0) == 0;
  }

  @Override
  public synchronized boolean tryLock(long firstId, long count) throws IOException {
    requireOpen();
    long result = fcntl(F_OFD_SETLK, F_WRLCK, firstId, count);
    if (result != 0 && result != -Errno.EAGAIN && result != -Errno.EACCES) {
      throw Errno.failure(Syscall.FCNTL, path, result);
    }
    return result == 0;
  }

  @Override
  public synchronized boolean isLocked(long id) throws IOException {
    requireOpen();
    // Asking for a read lock overlooks the read locks with which portable ends probe.
    long result = fcntl(F_OFD_GETLK, F_RDLCK, id, 1);
    if (result != 0) {
      throw Errno.failure(Syscall.FCNTL, path, result);
    }
    return (short) flock.get(0) != F_UNLCK;
  }

  private long fcntl(int command, int type, long firstId, long count) {
    try {
      long result;
      do {
        flock.set(0, type);
        flock.set(1, FIRST_LOCK_OFFSET + firstId);
        flock.set(2, count);
        flock.set(3, 0);
        result = caller.call(Syscall.FCNTL, descriptor, command, flock.address());
      } while (result == -Errno.EINTR);
      return result;
    } finally {
      Reference.reachabilityFence(this);
    }
  }

  @Override
  public synchronized boolean isStillAtPath() throws IOException {
    requireOpen();
    long result = statx(AT_FDCWD, nativePath, 0);
    if (result == 0) {
      return statx.get(STATX_INODE_WORD) == inode && statx.get(STATX_DEVICE_WORD) == device;
    }
    if (result == -Errno.ENOENT || result == -Errno.ENOTDIR) {
      return false;
    }
    throw Errno.failure(Syscall.STATX, path, result);
  }

  private long statx(long folder, NativeBuffer name, int flags) {
    try {
      return caller.call(
          Syscall.STATX, folder, name.address(), flags, STATX_INO, statx.address(), 0);
    } finally {
      Reference.reachabilityFence(this);
    }
  }

  @Override
  public synchronized void close() {
    if (closed) {
      return;
    }
    closed = true;
    ByteBuffer bytes = mapping.bytes();
    // The mapping goes first: once the lock is gone, no thread here may still reach the file.
    if (bytes.capacity() > 0) {
      long result = ZeroPages.layOver(caller, BufferUtil.address(bytes), bytes.capacity());
      if (result < 0) {
        throw new ChannelIoException(
            path
                + " could not be unmapped, so its seat stays taken until this process ends. Check vm.max_map_count.",
            Errno.failure(Syscall.MMAP, path, result));
      }
      ClosedMappings.OF_PROCESS.add(bytes);
    }
    // Closing alone may not unlock: a child process shares the descriptor until it calls exec.
    fcntl(F_OFD_SETLK, F_UNLCK, 0, TO_THE_LAST_ID);
    caller.call(Syscall.CLOSE, descriptor, 0, 0);
  }

  private void requireOpen() throws ClosedChannelException {
    if (closed) {
      throw new ClosedChannelException();
    }
  }
}
