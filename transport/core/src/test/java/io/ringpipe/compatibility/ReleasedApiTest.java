package io.ringpipe.compatibility;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** A program written against any release still compiles and links. */
class ReleasedApiTest {
  static List<Path> releases() throws IOException {
    try (Stream<Path> files = Files.list(Path.of("src/test/resources/api"))) {
      return files.sorted().toList();
    }
  }

  @ParameterizedTest
  @MethodSource("releases")
  void nothingThatWasReleasedBreaks(Path release) throws Exception {
    List<String> released = Files.readAllLines(release);
    assertTrue(released.contains("exports io.ringpipe"), release + " is no signature file");
    Set<String> current = ApiSignature.ofLibrary(Path.of("src/main/java/module-info.java"));
    assertEquals(
        "",
        String.join("\n", ApiBreaks.between(released, current)),
        "Mend the code: " + release + " never changes");
  }
}
