package io.ringpipe.bench.classic;

import java.util.concurrent.TimeUnit;
import org.openjdk.jmh.annotations.BenchmarkMode;
import org.openjdk.jmh.annotations.Level;
import org.openjdk.jmh.annotations.Mode;
import org.openjdk.jmh.annotations.OutputTimeUnit;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.infra.IterationParams;
import org.openjdk.jmh.runner.IterationType;

/** A benchmark whose every invocation is a whole run: a fixed amount of work, or the cut-off. */
@State(Scope.Benchmark)
@BenchmarkMode(Mode.AverageTime)
@OutputTimeUnit(TimeUnit.MILLISECONDS)
public abstract class Workload {
  /** The items or additions of one run, shared among the threads. */
  @Param("1000000")
  public int operations;

  @Param("1000")
  public long cutOffMillis;

  private boolean warmingUp;
  private long iterationEnd;

  @Setup(Level.Iteration)
  public void startIteration(IterationParams iteration) {
    warmingUp = iteration.getType() == IterationType.WARMUP;
    iterationEnd = System.nanoTime() + iteration.getTime().convertTo(TimeUnit.NANOSECONDS);
  }

  /** Nobody reads a warm-up's result, so its last run ends with the iteration. */
  final long cutOffNanos() {
    long nanos = TimeUnit.MILLISECONDS.toNanos(cutOffMillis);
    return warmingUp ? Math.min(nanos, iterationEnd - System.nanoTime()) : nanos;
  }
}
