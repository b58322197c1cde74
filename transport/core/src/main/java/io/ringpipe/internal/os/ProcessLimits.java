package io.ringpipe.internal.os;

import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;

/** The limits of this process, as /proc shows them. Without /proc there seem to be none. */
public final class ProcessLimits {
  /** Stands for no limit. */
  public static final long NONE = Long.MAX_VALUE;

  private ProcessLimits() {}

  /** Returns the bytes that {@code ulimit -v} allows. */
  public static long addressSpace() {
    return number("/proc/self/limits", "Max address space", NONE);
  }

  /** Returns the bytes of address space in use. */
  public static long addressSpaceUsed() {
    return 1024 * number("/proc/self/status", "VmSize:", 0);
  }

  /** Tells whether a seccomp filter applies to this thread. */
  public static boolean hasSeccompFilter() {
    return number("/proc/thread-self/status", "Seccomp:", 0) != 0;
  }

  private static long number(String file, String label, long otherwise) {
    try {
      for (String line : Files.readAllLines(Path.of(file), StandardCharsets.ISO_8859_1)) {
        if (line.startsWith(label)) {
          return Long.parseLong(line.substring(label.length()).strip().split("\\s+", 2)[0]);
        }
      }
      return otherwise;
    } catch (IOException | NumberFormatException absentOrUnlimited) {
      return otherwise;
    }
  }
}
