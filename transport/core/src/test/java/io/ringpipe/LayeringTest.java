package io.ringpipe;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;

import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** Each package imports only from the rows below its own. */
class LayeringTest {
  private static final Path SOURCES = Path.of("src/main/java/io/ringpipe");

  /** A name in quotes counts too, since reflection could hide a dependency there. */
  private static final Pattern REFERENCE =
      Pattern.compile("(?<!package )\\bio\\.ringpipe\\.(?:([a-z.]+)\\.)?[A-Z]");

  private static final List<Set<String>> ROWS_FROM_THE_BOTTOM =
      List.of(
          Set.of("", "heap"),
          Set.of("internal.os"),
          Set.of("internal.memory"),
          Set.of("internal.file"),
          Set.of("internal.seat"),
          Set.of("internal.wait"),
          Set.of("internal.frame"),
          Set.of("internal.end"),
          Set.of("internal.kind"),
          Set.of("pipe", "ring", "broadcast", "board", "sync"),
          Set.of("internal.journal.storage"),
          Set.of("internal.journal.recovery"),
          Set.of("internal.journal.append"),
          Set.of("internal.journal.replica"),
          Set.of("service", "journal"),
          Set.of("internal.registry"),
          Set.of("inspect", "select", "bridge"));

  private static int rowOf(String name) {
    return IntStream.range(0, ROWS_FROM_THE_BOTTOM.size())
        .filter(row -> ROWS_FROM_THE_BOTTOM.get(row).contains(name))
        .findAny()
        .orElseThrow(() -> new AssertionError("Package " + name + " has no row"));
  }

  private static List<String> violations(String from, String source) {
    return REFERENCE
        .matcher(source)
        .results()
        .map(match -> Objects.requireNonNullElse(match.group(1), ""))
        .filter(to -> !to.equals(from) && rowOf(to) >= rowOf(from))
        .toList();
  }

  @Test
  void noPackageReachesSidewaysOrUp() throws IOException {
    try (Stream<Path> tree = Files.walk(SOURCES)) {
      List<Path> files = tree.filter(Files::isRegularFile).toList();
      assertFalse(files.isEmpty());
      for (Path file : files) {
        Path relative = SOURCES.relativize(file);
        String from =
            relative.getNameCount() == 1
                ? ""
                : relative.getParent().toString().replace(File.separatorChar, '.');
        assertEquals(List.of(), violations(from, Files.readString(file)), file.toString());
      }
    }
  }

  @Test
  void aViolationIsFound() {
    assertEquals(
        List.of("ring", "bridge"),
        violations(
            "pipe", "io.ringpipe.ring.Ring io.ringpipe.internal.os.Os io.ringpipe.bridge.Bridge"));
  }
}
