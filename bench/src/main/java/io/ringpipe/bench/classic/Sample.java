package io.ringpipe.bench.classic;

import org.openjdk.jmh.results.IterationResult;

/** One measured iteration's {@link Tally}, as it comes back from the forked JVM. */
record Sample(
    double planned, double done, double nanos, double lost, double lateDone, double lateNanos) {
  static Sample of(IterationResult iteration) {
    return new Sample(
        counter(iteration, "planned"),
        counter(iteration, "done"),
        counter(iteration, "nanos"),
        counter(iteration, "lost"),
        counter(iteration, "lateDone"),
        counter(iteration, "lateNanos"));
  }

  private static double counter(IterationResult iteration, String name) {
    var result = iteration.getSecondaryResults().get(name);
    if (result == null) {
      throw new IllegalStateException("JMH did not report the counter " + name);
    }
    return result.getScore();
  }

  Sample plus(Sample other) {
    return new Sample(
        planned + other.planned,
        done + other.done,
        nanos + other.nanos,
        lost + other.lost,
        lateDone + other.lateDone,
        lateNanos + other.lateNanos);
  }

  double lateMillionsPerSecond() {
    return 1000 * lateDone / lateNanos;
  }

  double millionsPerSecond() {
    return 1000 * done / nanos;
  }
}
