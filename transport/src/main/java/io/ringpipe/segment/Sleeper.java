package io.ringpipe.segment;

import static java.util.concurrent.TimeUnit.MICROSECONDS;
import static java.util.concurrent.TimeUnit.MILLISECONDS;

import io.ringpipe.os.Futex;
import io.ringpipe.os.Os;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;
import java.util.concurrent.locks.LockSupport;

/** Sleeps on a doorbell, or parks where no futex wake-up can arrive. For one thread at a time. */
public final class Sleeper {
  /**
   * How long a sleeper goes on looking after it has raised the doorbell. A message whose sender
   * missed the flag is still in that core's store buffer, which in practice drains far sooner.
   */
  public static final long SETTLE_NANOS = MICROSECONDS.toNanos(2);

  /**
   * The bound on a wake-up that raced with going to sleep all the same. A time-out shorter than the
   * kernel's tick makes it set the hardware timer at every sleep, which adds microseconds.
   */
  public static final long FIRST_SLEEP_NANOS = MILLISECONDS.toNanos(10);

  /** The bound on noticing an interrupt, a death, or a waker that died before its wake. */
  public static final long LONGEST_SLEEP_NANOS = MILLISECONDS.toNanos(55);

  /** The latency of those who poll by parking. */
  public static final long PARK_NANOS = MILLISECONDS.toNanos(1);

  private static final int NOT_RAISED = 0;
  private static final MethodHandle IS_VIRTUAL = findIsVirtual();

  private final Doorbell doorbell;
  private final Seats seats;
  private final Futex futex = new Futex();
  private int raised = NOT_RAISED;
  private long raisedAt;
  private boolean sleptSinceRaising;

  public Sleeper(Doorbell doorbell, Seats seats) {
    this.doorbell = doorbell;
    this.seats = seats;
  }

  /**
   * Takes one step towards sleep: raises the doorbell, or sleeps if it is still raised. The caller
   * looks for work between steps.
   */
  public void step(long now, long maxNanos) {
    if (mustPark()) {
      LockSupport.parkNanos(Math.min(maxNanos, PARK_NANOS));
    } else if (raised == NOT_RAISED || doorbell.word() != raised) {
      raised = doorbell.raise();
      raisedAt = now;
      sleptSinceRaising = false;
    } else if (now - raisedAt < SETTLE_NANOS) {
      Thread.onSpinWait();
    } else {
      long nanos =
          seats.hasPortableHolder()
              ? PARK_NANOS
              : sleptSinceRaising ? LONGEST_SLEEP_NANOS : FIRST_SLEEP_NANOS;
      sleptSinceRaising = true;
      futex.await(doorbell.address(), raised, Math.min(maxNanos, nanos));
    }
  }

  /** Tells whether this thread cannot use a futex. A virtual thread would hold its carrier. */
  public static boolean mustPark() {
    try {
      return Os.PORTABLE || (boolean) IS_VIRTUAL.invokeExact(Thread.currentThread());
    } catch (RuntimeException | Error e) {
      throw e;
    } catch (Throwable e) {
      throw new AssertionError("Thread.isVirtual throws no checked exception", e);
    }
  }

  private static MethodHandle findIsVirtual() {
    try {
      return MethodHandles.publicLookup()
          .findVirtual(Thread.class, "isVirtual", MethodType.methodType(boolean.class));
    } catch (ReflectiveOperationException beforeJdk21) {
      return MethodHandles.dropArguments(
          MethodHandles.constant(boolean.class, false), 0, Thread.class);
    }
  }
}
