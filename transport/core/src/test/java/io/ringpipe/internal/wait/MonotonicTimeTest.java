package io.ringpipe.internal.wait;

import static org.junit.jupiter.api.Assertions.assertFalse;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A test cannot step the host's clock, so this shows instead that nothing which waits reads it. */
class MonotonicTimeTest {
  private static final Pattern WALL_CLOCK =
      Pattern.compile("currentTimeMillis|Instant\\.now|new Date|parkUntil|CLOCK_REALTIME");

  /** Condition.awaitUntil is given a date, which its first line turns into a time-out. */
  private static final Pattern AWAIT_UNTIL = Pattern.compile("boolean awaitUntil\\(Date [^;]*;");

  /** A file's age can only be told by the wall clock. Nothing waits on it. */
  private static final Pattern FILE_AGE = Pattern.compile("Files\\.getLastModifiedTime\\([^;]*;");

  @ParameterizedTest
  @ValueSource(strings = {"internal", "pipe", "ring", "broadcast", "board", "sync", "select"})
  void noWaitReadsTheWallClock(String name) throws IOException {
    try (Stream<Path> files = Files.walk(Path.of("src/main/java/io/ringpipe", name))) {
      for (Path file : files.filter(Files::isRegularFile).toList()) {
        String source = AWAIT_UNTIL.matcher(Files.readString(file)).replaceAll("");
        assertFalse(
            WALL_CLOCK.matcher(FILE_AGE.matcher(source).replaceAll("")).find(), file.toString());
      }
    }
  }
}
