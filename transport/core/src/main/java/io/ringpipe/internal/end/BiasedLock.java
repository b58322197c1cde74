package io.ringpipe.internal.end;

import io.ringpipe.internal.os.AsymmetricFence;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/**
 * A lock that threads seldom have to wait for: a waiter polls it. It is not reentrant.
 *
 * <p>A CAS waits for the thread's earlier stores to reach the other core, which costs several times
 * what a send does. So a thread that takes the lock many times in a row gets a bias, and then needs
 * only plain stores. The next other thread revokes the bias, and pays for the fence of both. That
 * rests on what {@link AsymmetricFence} assumes of HotSpot: that it keeps the opaque store of the
 * hold before the volatile load of the bias.
 */
public final class BiasedLock {
  private static final int STREAK_FOR_BIAS = 1024;
  private static final int SPINS = 64;
  private static final int YIELDS = 64;
  private static final long PARK_NANOS = 50_000;
  private static final VarHandle HELD;

  static {
    try {
      HELD = MethodHandles.lookup().findVarHandle(Hold.class, "held", boolean.class);
    } catch (ReflectiveOperationException e) {
      throw new ExceptionInInitializerError(e);
    }
  }

  /** One way of holding the lock. Each bias has its own, so a revoked thread can disturb nobody. */
  public static final class Hold {
    private final @Nullable Thread thread;

    @SuppressWarnings("UnusedVariable") // Used through HELD.
    private boolean held;

    private Hold(@Nullable Thread thread) {
      this.thread = thread;
    }
  }

  private final Runnable heavyFence;
  private final Hold common = new Hold(null);
  private volatile Hold bias = common;

  // Guarded by the common hold.
  private Hold lastBias = new Hold(null);
  private @Nullable Thread lastThread;
  private int streak;

  public BiasedLock() {
    this(AsymmetricFence::heavy);
  }

  BiasedLock(Runnable heavyFence) {
    this.heavyFence = heavyFence;
    AsymmetricFence.prepare();
  }

  /** Takes the lock, and returns what {@link #unlock} needs. */
  public Hold lock() {
    Hold hold = bias;
    return tryBias(hold) ? hold : lockCommon();
  }

  /** Acts as {@link #lock}, or returns null if another thread has the lock or is taking it. */
  public @Nullable Hold tryLock() {
    Hold hold = bias;
    return tryBias(hold) ? hold : tryLockCommon();
  }

  @SuppressWarnings("ReferenceEquality")
  private boolean tryBias(Hold hold) {
    if (hold.thread != Thread.currentThread()) {
      return false;
    }
    HELD.setOpaque(hold, true);
    AsymmetricFence.light();
    if (bias == hold) {
      return true;
    }
    unlock(hold);
    return false;
  }

  public void unlock(Hold hold) {
    // Release "held": pairs with the acquire in isHeld, and with each CAS of the common hold.
    HELD.setRelease(hold, false);
  }

  private Hold lockCommon() {
    while (!HELD.compareAndSet(common, false, true)) {
      awaitRelease(common);
    }
    revokeBias();
    awaitRelease(lastBias);
    countStreak();
    return common;
  }

  private @Nullable Hold tryLockCommon() {
    if (!HELD.compareAndSet(common, false, true)) {
      return null;
    }
    revokeBias();
    if (isHeld(lastBias)) {
      unlock(common);
      return null;
    }
    countStreak();
    return common;
  }

  /** The thread that had the bias may still be inside, even if an earlier call revoked it. */
  @SuppressWarnings("ReferenceEquality")
  private void revokeBias() {
    Hold revoked = bias;
    if (revoked == common) {
      return;
    }
    bias = common;
    try {
      heavyFence.run();
    } catch (RuntimeException | Error e) {
      // With no fence the bias is not surely gone, so the next thread must revoke it again.
      bias = revoked;
      unlock(common);
      throw e;
    }
  }

  @SuppressWarnings("ReferenceEquality")
  private void countStreak() {
    Thread current = Thread.currentThread();
    if (current != lastThread) {
      lastThread = current;
      streak = 0;
    } else if (++streak == STREAK_FOR_BIAS) {
      streak = 0;
      if (lastBias.thread != current) {
        lastBias = new Hold(current);
      }
      bias = lastBias;
    }
  }

  private static boolean isHeld(Hold hold) {
    // Acquire "held": pairs with the release in unlock.
    return (boolean) HELD.getAcquire(hold);
  }

  @SuppressWarnings("ThreadPriorityCheck") // The holder may be waiting for this very core.
  private static void awaitRelease(Hold hold) {
    for (long tries = 0; isHeld(hold); tries++) {
      if (tries < SPINS) {
        Thread.onSpinWait();
      } else if (tries < SPINS + YIELDS) {
        Thread.yield();
      } else {
        LockSupport.parkNanos(PARK_NANOS);
      }
    }
  }
}
