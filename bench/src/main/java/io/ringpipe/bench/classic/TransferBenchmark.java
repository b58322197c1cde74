package io.ringpipe.bench.classic;

import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Level;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Setup;

/** Producers pass items to consumers through a new queue in each run. */
public class TransferBenchmark extends Workload {
  @Param public Contender subject = Contender.RING;

  /** Producers and consumers. */
  @Param("1:1")
  public String threads = "1:1";

  @Param("16384")
  public int capacity;

  private Integer[][] items = {};
  private int consumers;

  @Setup(Level.Trial)
  public void makeItems() {
    String[] counts = threads.split(":", -1);
    items = Transfer.items(Integer.parseInt(counts[0]), operations);
    consumers = Integer.parseInt(counts[1]);
    System.gc(); // Or the first collection in a run would pay for moving them.
  }

  @Benchmark
  public void run(Tally tally) throws InterruptedException {
    new Transfer(subject.create(capacity), items, consumers).run(cutOffNanos(), tally);
  }
}
