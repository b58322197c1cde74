package io.ringpipe.stress;

import io.ringpipe.testing.Variant;
import org.openjdk.jcstress.annotations.Actor;
import org.openjdk.jcstress.annotations.JCStressMeta;
import org.openjdk.jcstress.annotations.JCStressTest;
import org.openjdk.jcstress.annotations.State;
import org.openjdk.jcstress.infra.results.LL_Result;
import org.openjdk.jcstress.infra.results.L_Result;

/** The channels' releases and acquires. Each test names, in quotes, the pairs that it races. */
public final class ChannelStress {
  private ChannelStress() {}

  /** A pipe's "frame", "drained" and "reserved". */
  @JCStressTest
  @JCStressMeta(Seen.class)
  @State
  public static class PipeFrames {
    private static final Traffic TRAFFIC = new Traffic(Variant.PIPE);

    @Actor
    public void sender() {
      TRAFFIC.send();
    }

    @Actor
    public void receiver(L_Result result) {
      result.r1 = TRAFFIC.poll();
    }
  }

  /** A pipe's "frame", where one release publishes a whole batch. */
  @JCStressTest
  @JCStressMeta(Seen.class)
  @State
  public static class PipeBatches {
    private static final Traffic TRAFFIC = new Traffic(Variant.PIPE);

    @Actor
    public void sender() {
      TRAFFIC.sendPair();
    }

    @Actor
    public void receiver(L_Result result) {
      result.r1 = TRAFFIC.pollPairs();
    }
  }

  /** A ring's "stamp", "claimed" and "run", with no CAS by the producer. */
  @JCStressTest
  @JCStressMeta(Seen.class)
  @State
  public static class RingSingleProducer {
    private static final Traffic TRAFFIC = new Traffic(Variant.RING_SINGLE_PRODUCER);

    @Actor
    public void sender() {
      TRAFFIC.send();
    }

    @Actor
    public void receiver(L_Result result) {
      result.r1 = TRAFFIC.poll();
    }
  }

  /** A ring's "stamp", "run", "hint" and "reusable", with two producers and two consumers. */
  @JCStressTest
  @JCStressMeta(Seen.class)
  @State
  public static class RingPerSlot {
    private static final Traffic ONE = new Traffic(Variant.RING);
    private static final Traffic TWO = ONE.secondPair();

    @Actor
    public void one(LL_Result result) {
      ONE.send();
      result.r1 = ONE.poll();
    }

    @Actor
    public void two(LL_Result result) {
      TWO.send();
      result.r2 = TWO.poll();
    }
  }

  /** The same, and "commit index". */
  @JCStressTest
  @JCStressMeta(Seen.class)
  @State
  public static class RingInOrder {
    private static final Traffic ONE = new Traffic(Variant.RING_IN_ORDER);
    private static final Traffic TWO = ONE.secondPair();

    @Actor
    public void one(LL_Result result) {
      ONE.send();
      result.r1 = ONE.poll();
    }

    @Actor
    public void two(LL_Result result) {
      TWO.send();
      result.r2 = TWO.poll();
    }
  }

  /** A broadcast's "frame" and "hold". */
  @JCStressTest
  @JCStressMeta(Seen.class)
  @State
  public static class BroadcastLossless {
    private static final Traffic TRAFFIC = new Traffic(Variant.BROADCAST);

    @Actor
    public void sender() {
      TRAFFIC.send();
    }

    @Actor
    public void receiver(L_Result result) {
      result.r1 = TRAFFIC.poll();
    }
  }

  /** The lossy validation: "announced" and "current", against a publisher that keeps lapping. */
  @JCStressTest
  @JCStressMeta(Seen.class)
  @State
  public static class BroadcastLossy {
    private static final Traffic TRAFFIC = new Traffic(Variant.BROADCAST_LOSSY);

    @Actor
    public void sender() {
      for (int i = 0; i < 6; i++) {
        TRAFFIC.send();
      }
    }

    @Actor
    public void receiver(L_Result result) {
      result.r1 = TRAFFIC.poll();
    }
  }
}
