package io.ringpipe.board;

import io.ringpipe.RingpipeException;
import io.ringpipe.internal.end.Lifecycle;
import java.util.function.Function;

/**
 * Makes the exception for an impossible value in the file. If the end is closed, it reports that
 * instead, since the value may have come from the zero pages that a close maps over the file.
 */
record DamageReporter(Lifecycle lifecycle) implements Function<String, RingpipeException> {
  @Override
  public RingpipeException apply(String finding) {
    lifecycle.requireOpen();
    return lifecycle.segment().damaged(finding);
  }
}
