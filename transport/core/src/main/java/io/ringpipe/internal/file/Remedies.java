package io.ringpipe.internal.file;

import io.ringpipe.internal.os.ProcessLimits;
import java.io.IOException;
import java.nio.file.FileSystemException;

/**
 * Says what to do about a failed file operation. The JDK gives no errno, so this goes by the C
 * library's English words, and gives general advice for any others.
 */
final class Remedies {
  private static final int MEBIBYTE = 1 << 20;

  private Remedies() {}

  static String of(IOException failure) {
    if (failure.getCause() instanceof OutOfMemoryError) {
      return ofMapping();
    }
    String reason =
        String.valueOf(
            failure instanceof FileSystemException named
                ? named.getReason()
                : failure.getMessage());
    if (reason.contains("Too many open files")) {
      return "Each end needs a file descriptor. Close unused ends, or raise ulimit -n.";
    }
    if (reason.contains("File too large")) {
      return "The file exceeds a limit on file size. Raise ulimit -f, or lower the capacity.";
    }
    if (reason.contains("Read-only file system")) {
      return "Mount the folder writable, or set RINGPIPE_DIR to one that is.";
    }
    if (reason.contains("No space left") || reason.contains("quota exceeded")) {
      return "Its file system has no room or no inode left for this user. Remove unused files, or enlarge it.";
    }
    if (reason.contains("Resource temporarily unavailable")) {
      return "A process that has called mlockall locks each mapping. Raise ulimit -l, or lower the capacity.";
    }
    if (reason.contains("Cannot allocate memory")) {
      return "The host or the container is out of memory. Raise its limit, or lower the capacity.";
    }
    if (reason.contains("Operation not permitted") || reason.contains("not implemented")) {
      return (ProcessLimits.hasSeccompFilter()
              ? "This process has a seccomp filter, which may deny a system call: check its log. Otherwise check"
              : "Check")
          + " that this user owns the file, is in its group, and that the file system has hard links.";
    }
    return "Check the path and its file system.";
  }

  private static String ofMapping() {
    long limit = ProcessLimits.addressSpace();
    if (limit == ProcessLimits.NONE) {
      return "The process has no room for another mapping. Close unused ends, or raise vm.max_map_count.";
    }
    return "Each end maps the whole file, and this process's address space is limited to "
        + limit / MEBIBYTE
        + " MiB, of which "
        + ProcessLimits.addressSpaceUsed() / MEBIBYTE
        + " are in use. Raise ulimit -v (with systemd: LimitAS), or lower the capacity.";
  }
}
