package io.ringpipe.sync;

import java.util.concurrent.locks.Condition;

/**
 * An open {@link SharedMutex}: a {@link RobustLock} whose waiters sleep, with numbered conditions.
 *
 * <p>{@link Condition#signal} wakes every waiter of its condition, as {@code signalAll} does, so
 * that one which dies or is paused cannot swallow it. An owner's death wakes the waiters of all
 * conditions, since it may have owed them a signal. So wait in a loop, as {@link Condition}
 * requires, and ask {@link #ownerDied} after each wait.
 */
public interface RobustMutex extends RobustLock {
  /**
   * Returns the condition that has this number in every process.
   *
   * @throws IllegalArgumentException unless the number is from 0 to {@link #conditions} - 1
   */
  Condition condition(int number);

  /** Returns how many conditions the mutex has. */
  int conditions();

  /**
   * Returns condition 0 at this end's first call, 1 at its second, and so on, so that processes
   * which run the same code get the same conditions. After the last it starts again at 0; sharing a
   * number costs only spurious wake-ups.
   */
  @Override
  Condition newCondition();
}
