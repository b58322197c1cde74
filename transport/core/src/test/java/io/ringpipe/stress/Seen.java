package io.ringpipe.stress;

import static org.openjdk.jcstress.annotations.Expect.ACCEPTABLE;
import static org.openjdk.jcstress.annotations.Expect.FORBIDDEN;

import org.openjdk.jcstress.annotations.Outcome;

/** What one look at a shared object found, and which findings are allowed. */
@Outcome(id = "(NOTHING|WHOLE)(, (NOTHING|WHOLE))?", expect = ACCEPTABLE, desc = "All is well")
@Outcome(id = ".*TORN.*", expect = FORBIDDEN, desc = "Seen before it was written, or overwritten")
@Outcome(expect = FORBIDDEN, desc = "Lost, doubled, stale or out of order")
public enum Seen {
  NOTHING,
  WHOLE,
  TORN,
  OUT_OF_STEP;

  /** Returns the worse of two findings. */
  Seen and(Seen other) {
    return compareTo(other) >= 0 ? this : other;
  }
}
