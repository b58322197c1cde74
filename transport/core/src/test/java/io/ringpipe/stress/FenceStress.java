package io.ringpipe.stress;

import static org.openjdk.jcstress.annotations.Expect.ACCEPTABLE;
import static org.openjdk.jcstress.annotations.Expect.FORBIDDEN;

import io.ringpipe.EndClosedException;
import io.ringpipe.internal.end.BiasedLock;
import io.ringpipe.internal.end.Lifecycle;
import io.ringpipe.internal.end.OpenEnd;
import io.ringpipe.internal.seat.Segment;
import io.ringpipe.pipe.Pipe;
import java.lang.reflect.Field;
import org.openjdk.jcstress.annotations.Actor;
import org.openjdk.jcstress.annotations.Arbiter;
import org.openjdk.jcstress.annotations.JCStressTest;
import org.openjdk.jcstress.annotations.Outcome;
import org.openjdk.jcstress.annotations.State;
import org.openjdk.jcstress.infra.results.I_Result;
import org.openjdk.jcstress.infra.results.ZZ_Result;

/** The two users of the asymmetric fence, whose frequent side relies on HotSpot's order. */
public final class FenceStress {
  private FenceStress() {}

  /** Results: the end was torn down under a running call; it was torn down in the end. */
  @JCStressTest
  @Outcome(id = "false, true", expect = ACCEPTABLE, desc = "The last to leave tore down")
  @Outcome(id = "true, .*", expect = FORBIDDEN, desc = "The close missed the call")
  @Outcome(id = "false, false", expect = FORBIDDEN, desc = "Each left it to the other")
  @State
  public static class CallRacesClose {
    /** Every state closes this same segment again, which does nothing after the first time. */
    private static final Segment SEGMENT =
        ((OpenEnd) Pipe.at(Fixtures.newPath()).writer()).lifecycle().segment();

    private static final Field TORN_DOWN = tornDownField();

    private final Lifecycle lifecycle = new Lifecycle(SEGMENT);

    private static Field tornDownField() {
      try {
        Field field = Lifecycle.class.getDeclaredField("tornDown");
        field.setAccessible(true);
        return field;
      } catch (NoSuchFieldException e) {
        throw new LinkageError(e.getMessage(), e);
      }
    }

    /** Takes the monitor, and so waits for a close that has begun to make its decision. */
    private boolean isTornDown() {
      synchronized (lifecycle) {
        try {
          return TORN_DOWN.getBoolean(lifecycle);
        } catch (IllegalAccessException e) {
          throw new LinkageError(e.getMessage(), e);
        }
      }
    }

    @Actor
    public void caller(ZZ_Result result) {
      try {
        lifecycle.enter();
      } catch (EndClosedException closedFirst) {
        return;
      }
      result.r1 = isTornDown();
      lifecycle.exit();
    }

    @Actor
    public void closer() {
      lifecycle.close(() -> {});
    }

    @Arbiter
    public void afterwards(ZZ_Result result) {
      result.r2 = isTornDown();
    }
  }

  /** One thread earns the bias and goes on locking while another revokes it. Result: the count. */
  @JCStressTest
  @Outcome(id = "3001", expect = ACCEPTABLE, desc = "One at a time")
  @Outcome(expect = FORBIDDEN, desc = "Both held the lock")
  @State
  public static class BiasRacesRevocation {
    private static final int TURNS_TO_EARN_BIAS = 1100;
    private static final int TURNS = 3000;

    private final BiasedLock lock = new BiasedLock();
    private volatile boolean biased;
    private int count;

    private void increment() {
      BiasedLock.Hold hold = lock.lock();
      count++;
      lock.unlock(hold);
    }

    @Actor
    public void frequent() {
      for (int turn = 0; turn < TURNS; turn++) {
        increment();
        if (turn == TURNS_TO_EARN_BIAS) {
          biased = true;
        }
      }
      // Stays in step with the other actor, so that every state is a race.
      while (!revoked) {
        Thread.onSpinWait();
      }
    }

    private volatile boolean revoked;

    @Actor
    public void rare() {
      while (!biased) {
        Thread.onSpinWait();
      }
      increment();
      revoked = true;
    }

    @Arbiter
    public void afterwards(I_Result result) {
      result.r1 = count;
    }
  }
}
