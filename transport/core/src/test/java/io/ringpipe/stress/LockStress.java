package io.ringpipe.stress;

import static org.openjdk.jcstress.annotations.Expect.ACCEPTABLE;
import static org.openjdk.jcstress.annotations.Expect.FORBIDDEN;

import io.ringpipe.sync.RobustLock;
import io.ringpipe.sync.SharedMutex;
import io.ringpipe.sync.SharedSpinLock;
import java.util.concurrent.atomic.AtomicLong;
import org.openjdk.jcstress.annotations.Actor;
import org.openjdk.jcstress.annotations.JCStressMeta;
import org.openjdk.jcstress.annotations.JCStressTest;
import org.openjdk.jcstress.annotations.Outcome;
import org.openjdk.jcstress.annotations.State;
import org.openjdk.jcstress.infra.results.II_Result;

/** The locks' "region" and "whole", through two ends of one file. */
@Outcome(
    id = {"1, 2", "2, 1"},
    expect = ACCEPTABLE,
    desc = "One after the other")
@Outcome(id = ".*-1.*", expect = FORBIDDEN, desc = "A live owner was taken for dead")
@Outcome(expect = FORBIDDEN, desc = "Two owners, or an owner missed the last one's store")
public final class LockStress {
  /** Room for a word for each state that jcstress keeps at once. */
  private static final int REGION = 1 << 19;

  private static final AtomicLong STATES = new AtomicLong();

  private LockStress() {}

  /** Counts an owner in a state's word, which holds the state's number times 4 plus the count. */
  private static int enter(RobustLock lock, long state) {
    int offset = (int) (state * Long.BYTES % REGION);
    lock.lock();
    try {
      long word = Math.max(4 * state, lock.region().getLong(offset)) + 1;
      lock.region().putLong(offset, word);
      return lock.ownerDied() ? -1 : (int) (word - 4 * state);
    } finally {
      lock.unlock();
    }
  }

  @JCStressTest
  @JCStressMeta(LockStress.class)
  @State
  public static class Mutex {
    private static final SharedMutex FILE = SharedMutex.at(Fixtures.newPath()).capacity(REGION);
    private static final RobustLock ONE = FILE.open();
    private static final RobustLock TWO = FILE.open();
    private final long state = STATES.getAndIncrement();

    @Actor
    public void one(II_Result result) {
      result.r1 = enter(ONE, state);
    }

    @Actor
    public void two(II_Result result) {
      result.r2 = enter(TWO, state);
    }
  }

  @JCStressTest
  @JCStressMeta(LockStress.class)
  @State
  public static class SpinLock {
    private static final SharedSpinLock FILE =
        SharedSpinLock.at(Fixtures.newPath()).capacity(REGION);
    private static final RobustLock ONE = FILE.open();
    private static final RobustLock TWO = FILE.open();
    private final long state = STATES.getAndIncrement();

    @Actor
    public void one(II_Result result) {
      result.r1 = enter(ONE, state);
    }

    @Actor
    public void two(II_Result result) {
      result.r2 = enter(TWO, state);
    }
  }
}
