package io.ringpipe.bench.classic;

import java.util.concurrent.atomic.AtomicLong;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Param;

/** Threads add 1 to one counter. A guard that loses an update fails the benchmark. */
public class CounterBenchmark extends Workload {
  private static final int ADDS_PER_STRIDE = 1024;

  @Param public Guard subject = Guard.MUTEX;

  @Param("2")
  public int threads;

  @Benchmark
  public void run(Tally tally) throws InterruptedException {
    AtomicLong counter = new AtomicLong();
    AtomicLong added = new AtomicLong();
    Runnable increment = subject.incrementer(counter);
    int each = operations / threads;
    Race race = new Race();
    for (int i = 0; i < threads; i++) {
      race.add(() -> added.addAndGet(add(increment, each, race)));
    }
    long nanos = race.run(cutOffNanos());
    long lost = added.get() - counter.get();
    if (lost < 0 || (lost > 0 && subject != Guard.UNGUARDED)) {
      throw new IllegalStateException(added + " additions left the counter at " + counter);
    }
    tally.addRun((long) each * threads, added.get(), nanos);
    tally.lost += lost;
  }

  private static int add(Runnable increment, int times, Race race) {
    int added = 0;
    while (added < times && !race.isCutOff()) {
      int stride = Math.min(ADDS_PER_STRIDE, times - added);
      for (int i = 0; i < stride; i++) {
        increment.run();
      }
      added += stride;
    }
    return added;
  }
}
