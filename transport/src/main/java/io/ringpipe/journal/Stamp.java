package io.ringpipe.journal;

import static java.nio.charset.StandardCharsets.US_ASCII;

import io.ringpipe.internal.file.Failures;
import io.ringpipe.internal.file.FolderObject;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;

/**
 * Tells one page cache's view of a journal from another's. While it stays the same, every store
 * that was made is there to be read, and no recovery is needed.
 *
 * @param boot changes with each boot, or is {@link #UNKNOWN_BOOT}
 * @param file changes when the journal is copied or restored; never 0
 */
record Stamp(long boot, long file) {
  static final long UNKNOWN_BOOT = 0;

  static Stamp current(Control control) {
    try {
      return new Stamp(
          control.environment().disk().bootId().map(Stamp::ofBoot).orElse(UNKNOWN_BOOT),
          ofFile(FolderObject.controlFile(control.folder())));
    } catch (IOException e) {
      throw Failures.of(control.folder(), e);
    }
  }

  private static long ofBoot(String bootId) {
    long hash = 0;
    for (byte character : bootId.strip().getBytes(US_ASCII)) {
      hash = Records.mix(hash + character);
    }
    return hash | 1;
  }

  private static long ofFile(Path file) throws IOException {
    if (!file.getFileSystem().supportedFileAttributeViews().contains("unix")) {
      return 1;
    }
    long device = (Long) Files.getAttribute(file, "unix:dev");
    long inode = (Long) Files.getAttribute(file, "unix:ino");
    return Records.mix(Records.mix(device) + inode) | 1;
  }

  /** Tells whether nothing can have been lost since a journal got the stored stamp. */
  boolean vouchesFor(Stamp stored) {
    return boot != UNKNOWN_BOOT && boot == stored.boot && file == stored.file;
  }

  /** Tells whether the machine has certainly restarted since a journal got the stored stamp. */
  boolean isLaterBootThan(Stamp stored) {
    return boot != UNKNOWN_BOOT && boot != stored.boot;
  }
}
