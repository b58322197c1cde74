package io.ringpipe.internal.journal.storage;

import static java.nio.charset.StandardCharsets.US_ASCII;

import io.ringpipe.internal.file.Failures;
import io.ringpipe.internal.file.FolderObject;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;

/**
 * The boot id and the control file's inode at the last recovery. A change in either means that the
 * journal must be checked and synced again.
 *
 * @param boot changes with each boot, or is {@link #UNKNOWN_BOOT}
 * @param file changes when the journal is copied or restored; never 0
 */
public record RecoveryStamp(long boot, long file) {
  static final long UNKNOWN_BOOT = 0;

  static RecoveryStamp current(Control control) {
    try {
      return new RecoveryStamp(
          control.environment().disk().bootId().map(RecoveryStamp::ofBoot).orElse(UNKNOWN_BOOT),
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
  public boolean vouchesFor(RecoveryStamp stored) {
    return boot != UNKNOWN_BOOT && boot == stored.boot && file == stored.file;
  }

  boolean knowsBoot() {
    return boot != UNKNOWN_BOOT;
  }

  boolean isSameBootAs(RecoveryStamp stored) {
    return knowsBoot() && boot == stored.boot;
  }

  /** Returns both parts as one word, which is never 0. */
  public long digest() {
    return Records.mix(boot + Records.mix(file)) | 1;
  }
}
