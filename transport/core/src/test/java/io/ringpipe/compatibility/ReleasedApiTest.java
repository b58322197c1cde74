package io.ringpipe.compatibility;

import static org.junit.jupiter.api.Assertions.assertTrue;

import io.ringpipe.End;
import io.ringpipe.testing.ApiSignature;
import io.ringpipe.testing.Baselines;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** A program written against any release still compiles and links. */
class ReleasedApiTest {
  @Test
  void nothingThatWasReleasedBreaks() throws Exception {
    try (Stream<Path> files = Files.list(Path.of("src/test/resources/api"))) {
      for (Path release : files.toList()) {
        assertTrue(
            Files.readAllLines(release).contains("exports io.ringpipe"),
            release + " is no signature file");
      }
    }
    String module = Files.readString(Path.of("src/main/java/module-info.java"));
    Baselines.check("api", ApiSignature.of(module, End.class));
  }
}
