package io.ringpipe.compatibility;

import io.ringpipe.End;
import io.ringpipe.testing.ApiSignature;
import io.ringpipe.testing.Baselines;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;

/** A program written against any release still compiles and links. */
class ReleasedApiTest {
  @Test
  void nothingThatWasReleasedBreaks() throws Exception {
    String module = Files.readString(Path.of("src/main/java/module-info.java"));
    Baselines.check("api", ApiSignature.of(module, End.class));
  }
}
