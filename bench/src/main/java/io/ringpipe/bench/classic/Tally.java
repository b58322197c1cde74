package io.ringpipe.bench.classic;

import org.openjdk.jmh.annotations.AuxCounters;
import org.openjdk.jmh.annotations.Level;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;

/**
 * What the runs of one iteration did. The tables come from these counters and not from JMH's time
 * per run, which includes starting the threads and knows nothing of a cut-off.
 */
@State(Scope.Thread)
@AuxCounters(AuxCounters.Type.EVENTS)
public class Tally {
  public long planned;
  public long done;
  public long nanos;
  public long lost;

  // The last quarter of the runs that were cut off. A queue can run at full speed until it
  // collapses, and its mean rate then tells only how long its luck held.
  public long lateDone;
  public long lateNanos;

  @Setup(Level.Iteration)
  public void reset() {
    planned = 0;
    done = 0;
    nanos = 0;
    lost = 0;
    lateDone = 0;
    lateNanos = 0;
  }

  void addRun(long plannedInRun, long doneInRun, long nanosOfRun) {
    planned += plannedInRun;
    done += doneInRun;
    nanos += nanosOfRun;
  }
}
