package io.ringpipe.micrometer;

import io.ringpipe.testing.ApiSignature;
import io.ringpipe.testing.Baselines;
import org.junit.jupiter.api.Test;

/** A program written against any release still compiles and links. */
class ReleasedApiTest {
  @Test
  void nothingThatWasReleasedBreaks() throws Exception {
    Baselines.check(
        "api", ApiSignature.of("exports io.ringpipe.micrometer;", RingpipeMetrics.class));
  }
}
