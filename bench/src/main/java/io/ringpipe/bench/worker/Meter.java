package io.ringpipe.bench.worker;

import com.sun.management.ThreadMXBean;
import java.lang.management.CompilationMXBean;
import java.lang.management.ManagementFactory;
import java.util.concurrent.TimeUnit;
import org.HdrHistogram.Histogram;
import org.jspecify.annotations.Nullable;

/** The time, CPU, allocation and latencies of one worker's round. */
final class Meter {
  private final ThreadMXBean threads = (ThreadMXBean) ManagementFactory.getThreadMXBean();
  private final @Nullable CompilationMXBean compiler = ManagementFactory.getCompilationMXBean();
  private final Histogram latencies = new Histogram(TimeUnit.MINUTES.toNanos(10), 3);
  private final boolean wholeJvm;
  private long[] threadIds = {};
  private long startNs;
  private long endNs;
  private long cpuNs;
  private long allocatedBytes;
  private long compiledMs;

  /** With {@code wholeJvm}, the CPU of a lane's own threads counts too. */
  Meter(boolean wholeJvm) {
    this.wholeJvm = wholeJvm;
  }

  Histogram latencies() {
    return latencies;
  }

  /** Does the slow part of starting. */
  void prepare() {
    latencies.reset();
    threadIds = threads.getAllThreadIds();
  }

  void start() {
    cpuNs = -cpuSoFar();
    allocatedBytes = -threads.getCurrentThreadAllocatedBytes();
    startNs = System.nanoTime();
  }

  void stop() {
    endNs = System.nanoTime();
    allocatedBytes += threads.getCurrentThreadAllocatedBytes();
    cpuNs += cpuSoFar();
  }

  Tally tally(long messages, long digest) {
    long earlierMs = compiledMs;
    compiledMs = compiler == null ? 0 : compiler.getTotalCompilationTime();
    return new Tally(
        startNs,
        endNs,
        messages,
        digest,
        cpuNs,
        allocatedBytes,
        compiledMs - earlierMs,
        latencies.getValueAtPercentile(50),
        latencies.getValueAtPercentile(99),
        latencies.getValueAtPercentile(99.9));
  }

  private long cpuSoFar() {
    if (!wholeJvm) {
      return threads.getCurrentThreadCpuTime();
    }
    long total = 0;
    for (long ns : threads.getThreadCpuTime(threadIds)) {
      total += Math.max(0, ns);
    }
    return total;
  }
}
