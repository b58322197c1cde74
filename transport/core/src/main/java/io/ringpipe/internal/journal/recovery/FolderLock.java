package io.ringpipe.internal.journal.recovery;

import io.ringpipe.SeatUnavailableException;
import io.ringpipe.internal.file.FolderObject;
import io.ringpipe.internal.file.Header;
import io.ringpipe.internal.os.Os;
import io.ringpipe.internal.os.SharedFile;
import java.io.IOException;
import java.nio.file.Path;
import org.agrona.CloseHelper;
import org.jspecify.annotations.Nullable;

/** Keeps every end out of a journal's folder, and needs no whole control file for that. */
public final class FolderLock implements AutoCloseable {
  private final @Nullable SharedFile control;

  private FolderLock(@Nullable SharedFile control) {
    this.control = control;
  }

  /** Locks all ids of the control file, if there is one. Throws if an end is open. */
  public static FolderLock take(Path folder) throws IOException {
    while (FolderObject.isAt(folder)) {
      SharedFile control = Os.open(FolderObject.controlFile(folder), true);
      boolean kept = false;
      try {
        if (!control.tryLock(0, Header.MAX_ID + 1)) {
          throw inUse(folder);
        }
        kept = control.isStillAtPath();
        if (kept) {
          return new FolderLock(control);
        }
      } finally {
        if (!kept) {
          control.close();
        }
      }
    }
    return new FolderLock(null);
  }

  static SeatUnavailableException inUse(Path folder) {
    return new SeatUnavailableException(
        folder
            + " is in use. Stop its appenders, readers and bridges first: \"ringpipe stat\" lists them.");
  }

  public boolean hasControlFile() {
    return control != null;
  }

  @Override
  public void close() {
    CloseHelper.close(control);
  }
}
