package io.ringpipe.bench.soak;

import java.io.IOException;
import java.nio.file.Path;
import java.util.zip.ZipFile;
import org.jspecify.annotations.Nullable;

/** The release that a JVM of the soak runs. */
enum Release {
  FIRST("release 1.0"),
  EARLIER("an earlier release"),
  CURRENT("this release");

  final String title;

  Release(String title) {
    this.title = title;
  }

  /** Returns the release of an old jar, or null if it is not Ringpipe's. */
  static @Nullable Release of(Path oldJar) {
    try (ZipFile zip = new ZipFile(oldJar.toFile())) {
      if (zip.getEntry("io/ringpipe/Channel.class") == null) {
        return null;
      }
      return zip.getEntry("io/ringpipe/journal/Journal.class") == null ? FIRST : EARLIER;
    } catch (IOException unreadable) {
      return null;
    }
  }

  /** Release 1.0 has streams too, but did not keep them whole across deaths. */
  boolean takesPartIn(Subject subject) {
    return switch (subject) {
      case STREAM, RING_LEASED, SERVICE, JOURNAL -> this != FIRST;
      default -> true;
    };
  }
}
