package io.ringpipe.stress;

import static org.openjdk.jcstress.annotations.Expect.ACCEPTABLE;
import static org.openjdk.jcstress.annotations.Expect.FORBIDDEN;

import io.ringpipe.heap.BlockingYPipe;
import io.ringpipe.heap.YPipe;
import java.util.concurrent.TimeUnit;
import org.openjdk.jcstress.annotations.Actor;
import org.openjdk.jcstress.annotations.Arbiter;
import org.openjdk.jcstress.annotations.JCStressTest;
import org.openjdk.jcstress.annotations.Outcome;
import org.openjdk.jcstress.annotations.State;
import org.openjdk.jcstress.infra.results.II_Result;
import org.openjdk.jcstress.infra.results.I_Result;
import org.openjdk.jcstress.infra.results.ZZZ_Result;

/** The in-heap ypipe's handshake, on real cores and under each compiler. */
public final class YPipeStress {
  private static final int NOTHING = -1;

  private YPipeStress() {}

  /** Not final, so that only the pipe makes the value visible. */
  static final class Box {
    int value;

    Box(int value) {
      this.value = value;
    }
  }

  private static int valueOf(Box box) {
    return box == null ? NOTHING : box.value;
  }

  /** Results: the writer thinks the reader awake; the reader got the item; the item is left. */
  @JCStressTest
  @Outcome(id = "true, true, false", expect = ACCEPTABLE, desc = "The flush came first")
  @Outcome(id = "false, false, true", expect = ACCEPTABLE, desc = "Asleep, and the writer knows")
  @Outcome(id = "true, false, .*", expect = FORBIDDEN, desc = "Lost wake-up")
  @Outcome(expect = FORBIDDEN, desc = "Needless wake-up, or an item lost or doubled")
  @State
  public static class SleepRacesFlush {
    private final YPipe<String> pipe = new YPipe<>(2);

    @Actor
    public void writer(ZZZ_Result result) {
      pipe.write("item", false);
      result.r1 = pipe.flush();
    }

    @Actor
    public void reader(ZZZ_Result result) {
      result.r2 = pipe.read() != null;
    }

    @Arbiter
    public void afterwards(ZZZ_Result result) {
      result.r3 = pipe.read() != null;
    }
  }

  /** The reader starts asleep, so the flush publishes by its store and not by its CAS. */
  @JCStressTest
  @Outcome(id = "-1, -1", expect = ACCEPTABLE, desc = "Not flushed yet")
  @Outcome(id = "-1, 1", expect = ACCEPTABLE, desc = "Flushed between the reads")
  @Outcome(id = "1, 2", expect = ACCEPTABLE, desc = "The whole batch")
  @Outcome(id = "1, -1", expect = FORBIDDEN, desc = "Half a batch")
  @Outcome(expect = FORBIDDEN, desc = "An item unwritten, taken back or out of order")
  @State
  public static class BatchAppearsWhole {
    private final YPipe<Box> pipe = new YPipe<>(1);

    public BatchAppearsWhole() {
      pipe.checkRead();
    }

    @Actor
    public void writer() {
      pipe.write(new Box(1), true);
      pipe.flush();
      pipe.write(new Box(9), true);
      pipe.unwrite();
      pipe.write(new Box(2), false);
      pipe.flush();
    }

    @Actor
    public void reader(II_Result result) {
      result.r1 = valueOf(pipe.read());
      result.r2 = valueOf(pipe.read());
    }
  }

  /** The reader hands back a chunk while the writer looks for one. */
  @JCStressTest
  @Outcome(id = "1, 23", expect = ACCEPTABLE, desc = "Every item, in order")
  @Outcome(expect = FORBIDDEN, desc = "A chunk was reused before it was cleared")
  @State
  public static class SpareChangesHands {
    private final YPipe<Box> pipe = new YPipe<>(1);

    public SpareChangesHands() {
      pipe.offer(new Box(1));
    }

    @Actor
    public void writer() {
      pipe.offer(new Box(2));
      pipe.offer(new Box(3));
    }

    @Actor
    public void reader(II_Result result) {
      result.r1 = valueOf(pipe.read());
    }

    @Arbiter
    public void afterwards(II_Result result) {
      result.r2 = 10 * valueOf(pipe.read()) + valueOf(pipe.read());
    }
  }

  /** A reader that is never signalled still finds the item at its timeout, so look at the clock. */
  @JCStressTest
  @Outcome(id = "1", expect = ACCEPTABLE, desc = "Found the item, or was woken for it")
  @Outcome(expect = FORBIDDEN, desc = "Slept through the flush")
  @State
  public static class SleeperIsWoken {
    private static final long PATIENCE_NANOS = TimeUnit.SECONDS.toNanos(10);

    private final BlockingYPipe<Box> pipe = new BlockingYPipe<>(2);

    @Actor
    public void writer() {
      pipe.offer(new Box(1));
    }

    @Actor
    public void reader(I_Result result) {
      long start = System.nanoTime();
      try {
        int value = valueOf(pipe.poll(PATIENCE_NANOS, TimeUnit.NANOSECONDS));
        result.r1 = System.nanoTime() - start < PATIENCE_NANOS ? value : NOTHING;
      } catch (InterruptedException e) {
        throw new AssertionError(e);
      }
    }
  }
}
