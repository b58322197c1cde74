package io.ringpipe.testing;

import io.ringpipe.internal.file.Disk;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.file.Path;
import java.util.Optional;

/** Stages a restart of the machine, and what it leaves in a journal's files. */
public final class Reboots {
  private Reboots() {}

  /** Returns a disk that is not in memory, on a machine with this boot id or none. */
  public static Disk diskOnBoot(String bootId) {
    return new Disk() {
      @Override
      public Optional<String> bootId() {
        return Optional.ofNullable(bootId);
      }

      @Override
      public boolean isInMemory(Path folder) {
        return false;
      }
    };
  }

  public static void overwrite(Path file, int offset, long word) throws IOException {
    try (RandomAccessFile bytes = new RandomAccessFile(file.toFile(), "rw")) {
      bytes.seek(offset);
      bytes.writeLong(Long.reverseBytes(word));
    }
  }
}
