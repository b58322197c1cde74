package io.ringpipe.internal.os;

import static java.nio.charset.StandardCharsets.US_ASCII;

import org.agrona.UnsafeApi;

/**
 * Replaces a closed mapping with zeros in one step, so that a thread that still holds its buffer
 * touches harmless memory.
 *
 * <p>The zeros are a shared mapping of an empty memfd, which costs only the pages that get touched.
 * Private anonymous pages would count in full against RLIMIT_DATA, and any anonymous ones against
 * strict overcommit. Each mapping has its own memfd, so a late store is seen through no other.
 */
final class ZeroPages {
  private static final int MFD_CLOEXEC = 1;
  private static final int PROT_READ_WRITE = 0x3;
  private static final int MAP_SHARED = 0x1;
  private static final int MAP_FIXED = 0x10;
  private static final int MAP_ANONYMOUS = 0x20;
  private static final int MAP_NORESERVE = 0x4000;
  private static final int MREMAP_MAYMOVE = 1;
  private static final int MREMAP_FIXED = 2;
  private static final int MADV_REMOVE = 9;
  private static final int MADV_NOHUGEPAGE = 15;
  private static final int MADV_DONTDUMP = 16;

  /** What /proc/PID/maps shows. */
  private static final NativeBuffer NAME =
      NativeBuffer.ofString("ringpipe-closed".getBytes(US_ASCII));

  private final Backend.Caller caller;
  private final long address;
  private final long length;

  private ZeroPages(Backend.Caller caller, long address, long length) {
    this.caller = caller;
    this.address = address;
    this.length = length;
  }

  /** Returns a negative errno if no way works. */
  static long layOver(Backend.Caller caller, long address, long length) {
    ZeroPages zeros = new ZeroPages(caller, address, length);
    // The memfd may be refused: by a seccomp filter, or by the limit on descriptors or file size.
    long result = zeros.tryMemfd() ? 0 : zeros.mapInPlace(MAP_ANONYMOUS | MAP_NORESERVE, -1);
    if (result >= 0) {
      // A late access must not bring in a whole huge page, nor a core dump every page.
      caller.call(Syscall.MADVISE, address, length, MADV_NOHUGEPAGE);
      caller.call(Syscall.MADVISE, address, length, MADV_DONTDUMP);
    }
    return result;
  }

  private boolean tryMemfd() {
    long memfd = caller.call(Syscall.MEMFD_CREATE, NAME.address(), MFD_CLOEXEC, 0);
    if (memfd < 0) {
      return false;
    }
    try {
      return caller.call(Syscall.FTRUNCATE, memfd, length, 0) == 0
          && (tryMapAsideAndMove(memfd) || mapInPlace(0, memfd) >= 0);
    } finally {
      caller.call(Syscall.CLOSE, memfd, 0, 0);
    }
  }

  /**
   * After mlockall the kernel fills and locks each new mapping. So this maps a single page, unlocks
   * it, and only then grows it. For a moment it needs the address space twice.
   */
  private boolean tryMapAsideAndMove(long memfd) {
    int page = UnsafeApi.pageSize();
    long seed = caller.call(Syscall.MMAP, 0, page, PROT_READ_WRITE, MAP_SHARED, memfd, 0);
    if (seed < 0) {
      return false;
    }
    unlockAndEmpty(seed, page);
    long grown = caller.call(Syscall.MREMAP, seed, page, length, MREMAP_MAYMOVE, 0, 0);
    if (grown < 0) {
      caller.call(Syscall.MUNMAP, seed, page, 0);
      return false;
    }
    if (caller.call(
            Syscall.MREMAP, grown, length, length, MREMAP_MAYMOVE | MREMAP_FIXED, address, 0)
        < 0) {
      caller.call(Syscall.MUNMAP, grown, length, 0);
      return false;
    }
    return true;
  }

  /** Needs no spare address space, but after mlockall it fills the pages before it frees them. */
  private long mapInPlace(int flags, long descriptor) {
    // Otherwise the old pages and the new would both count against RLIMIT_MEMLOCK.
    caller.call(Syscall.MUNLOCK, address, length, 0);
    long result =
        caller.call(
            Syscall.MMAP,
            address,
            length,
            PROT_READ_WRITE,
            MAP_SHARED | MAP_FIXED | flags,
            descriptor,
            0);
    if (result >= 0) {
      unlockAndEmpty(address, length);
    }
    return result;
  }

  /** Only for the zeros: on a channel's own pages it would erase the file. */
  private void unlockAndEmpty(long start, long bytes) {
    caller.call(Syscall.MUNLOCK, start, bytes, 0);
    caller.call(Syscall.MADVISE, start, bytes, MADV_REMOVE);
  }
}
