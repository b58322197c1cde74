package io.ringpipe.journal;

import io.ringpipe.internal.file.Failures;
import io.ringpipe.internal.file.FolderObject;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.attribute.BasicFileAttributes;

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
      Object key =
          Files.readAttributes(
                  FolderObject.controlFile(control.folder()), BasicFileAttributes.class)
              .fileKey();
      return new Stamp(
          control.environment().disk().bootId().map(Stamp::hash).orElse(UNKNOWN_BOOT),
          hash(String.valueOf(key)));
    } catch (IOException e) {
      throw Failures.of(control.folder(), e);
    }
  }

  private static long hash(String text) {
    long hash = 0;
    for (int i = 0; i < text.length(); i++) {
      hash = Records.mix(hash + text.charAt(i));
    }
    return hash | 1;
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
