package io.ringpipe.stress;

import io.ringpipe.testing.Variant;
import org.openjdk.jcstress.annotations.Actor;
import org.openjdk.jcstress.annotations.JCStressMeta;
import org.openjdk.jcstress.annotations.JCStressTest;
import org.openjdk.jcstress.annotations.State;
import org.openjdk.jcstress.infra.results.L_Result;

/** An end opens while its peer goes on at full speed. Each test names the pairs that it races. */
public final class JoiningStress {
  private JoiningStress() {}

  /** A pipe's "consumed" and "in flight". */
  @JCStressTest
  @JCStressMeta(Seen.class)
  @State
  public static class PipeReader {
    private static final Traffic TRAFFIC = new Traffic(Variant.PIPE);
    private volatile boolean done;

    @Actor
    public void receiver(L_Result result) {
      try {
        result.r1 = TRAFFIC.reopenReceiver();
      } finally {
        done = true;
      }
    }

    @Actor
    public void sender() {
      while (!done) {
        TRAFFIC.send();
      }
    }
  }

  /** A ring's "note": a new consumer looks for dead claims at once, and must skip no live one. */
  @JCStressTest
  @JCStressMeta(Seen.class)
  @State
  public static class RingConsumer {
    private static final Traffic TRAFFIC = new Traffic(Variant.RING);
    private volatile boolean done;

    @Actor
    public void receiver(L_Result result) {
      try {
        result.r1 = TRAFFIC.reopenReceiver();
      } finally {
        done = true;
      }
    }

    @Actor
    public void sender() {
      while (!done) {
        TRAFFIC.send();
      }
    }
  }

  /** A joiner's "hold" against the publisher's "announced". */
  @JCStressTest
  @JCStressMeta(Seen.class)
  @State
  public static class LosslessSubscriber {
    private static final Traffic TRAFFIC = new Traffic(Variant.BROADCAST);
    private volatile boolean done;

    @Actor
    public void receiver(L_Result result) {
      try {
        result.r1 = TRAFFIC.reopenReceiver();
      } finally {
        done = true;
      }
    }

    @Actor
    public void sender() {
      while (!done) {
        TRAFFIC.send();
      }
    }
  }

  /** A pipe's "write chunk" and "consumed", and a seat's "described" and "left". */
  @JCStressTest
  @JCStressMeta(Seen.class)
  @State
  public static class PipeWriter {
    private static final Traffic TRAFFIC = new Traffic(Variant.PIPE);
    private volatile boolean done;

    @Actor
    public void sender() {
      try {
        TRAFFIC.reopenSender();
      } finally {
        done = true;
      }
    }

    @Actor
    public void receiver(L_Result result) {
      Seen seen = Seen.NOTHING;
      do {
        seen = seen.and(TRAFFIC.poll()).and(TRAFFIC.lookAtPeers());
      } while (!done);
      result.r1 = seen;
    }
  }
}
