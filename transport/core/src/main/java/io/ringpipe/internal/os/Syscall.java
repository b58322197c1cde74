package io.ringpipe.internal.os;

import java.util.Locale;

/**
 * Every Linux system call that Ringpipe makes itself, with its numbers on x86-64 and aarch64. The
 * constants and structs that go with these calls are the same on both.
 */
enum Syscall {
  CLOCK_GETTIME(228, 113),
  CLOSE(3, 57),
  FALLOCATE(285, 47),
  FCNTL(72, 25),
  FTRUNCATE(77, 46),
  FUTEX(202, 98),
  FUTEX_WAITV(449, 449),
  MADVISE(28, 233),
  MEMBARRIER(324, 283),
  MEMFD_CREATE(319, 279),
  MMAP(9, 222),
  MREMAP(25, 216),
  MUNLOCK(150, 229),
  MUNMAP(11, 215),
  OPENAT(257, 56),
  PWRITE64(18, 68),
  STATX(332, 291);

  final long number;

  Syscall(int onX86, int onAarch64) {
    number = "aarch64".equals(System.getProperty("os.arch")) ? onAarch64 : onX86;
  }

  static boolean hasNumbersFor(String architecture) {
    return architecture.matches("amd64|x86_64|aarch64");
  }

  @Override
  public String toString() {
    return name().toLowerCase(Locale.ROOT);
  }
}
