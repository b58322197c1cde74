package io.ringpipe.stress;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.agrona.DirectBuffer;
import org.agrona.MutableDirectBuffer;

/**
 * Files and payloads. jcstress makes millions of states, far too many to give each a file. So a
 * test, which has a JVM to itself, keeps its ends in static fields, and each state is one more step
 * of their traffic. An end is used by one actor only.
 */
final class Fixtures {
  static final int LONGEST = 96;

  private Fixtures() {}

  /** Returns a path whose file goes with this JVM. */
  static Path newPath() {
    try {
      Path folder = Files.createTempDirectory("ringpipe-stress-");
      Path path = folder.resolve("file");
      folder.toFile().deleteOnExit();
      path.toFile().deleteOnExit();
      return path;
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** Fills a buffer with copies of a number, and returns a length that depends on it. */
  static int fill(MutableDirectBuffer buffer, long number) {
    int length = lengthOf(number);
    for (int i = 0; i < length; i += Long.BYTES) {
      buffer.putLong(i, number);
    }
    return length;
  }

  static boolean isFilledWith(long number, DirectBuffer buffer, int offset, int length) {
    boolean whole = length == lengthOf(number);
    // Backwards, since the last word is the likeliest to be late.
    for (int i = length - Long.BYTES; whole && i >= 0; i -= Long.BYTES) {
      whole = buffer.getLong(offset + i) == number;
    }
    return whole;
  }

  private static int lengthOf(long number) {
    return LONGEST - Long.BYTES * Math.floorMod(number, 11);
  }
}
