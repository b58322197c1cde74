package io.ringpipe.internal.journal.storage;

import io.ringpipe.SettingMismatchException;
import java.nio.file.Path;
import java.time.Duration;

/** How much a journal keeps. A zero is no limit or, in a description, no statement. */
public record RetentionLimits(long bytes, long nanos) {
  public static final RetentionLimits NONE = new RetentionLimits(0, 0);

  /** The file that is being filled cannot go, and the next must be made beside it. */
  public void requireTwoFilesOf(long capacity, boolean isNew) {
    if (bytes != 0 && bytes < 2 * capacity) {
      throw new IllegalArgumentException(
          "A journal that retains "
              + bytes
              + " bytes cannot hold two files of "
              + capacity
              + ". Retain "
              + 2 * capacity
              + (isNew
                  ? " or more, or lower the capacity and the maximum message size."
                  : " or more: the length of its files was fixed when it was created."));
    }
  }

  /** Throws if this states a limit that the journal does not have. */
  public void requireMatch(RetentionLimits found, Path path) {
    if ((bytes != 0 && bytes != found.bytes) || (nanos != 0 && nanos != found.nanos)) {
      throw new SettingMismatchException(
          path
              + " retains "
              + found
              + ", but "
              + this
              + " was asked for. Leave the setting out to adopt the journal's, or change that with updateRetention().");
    }
  }

  @Override
  public String toString() {
    String size = bytes + " bytes";
    String age = Duration.ofNanos(nanos).toString();
    if (bytes == 0) {
      return nanos == 0 ? "everything" : age;
    }
    return nanos == 0 ? size : size + " and " + age;
  }
}
