package io.ringpipe.internal.os;

import java.lang.ref.Reference;

/** Sleeps and wakes on a 32-bit word that processes share. Not for the portable back end. */
public final class Futex {
  private static final int FUTEX_WAIT = 0;
  private static final int FUTEX_WAKE = 1;
  private static final long NANOS_PER_SECOND = 1_000_000_000;

  private final NativeBuffer timespec;

  /** Creates a sleeper, for one thread at a time. */
  public Futex() {
    // A wait set may come before any end, and must name a missing flag as an end would.
    Os.requireUsable();
    timespec = NativeBuffer.ofLongs(2);
  }

  /**
   * Sleeps while the word holds the expected value, for at most the given time. Every outcome
   * (woken, changed, timed out, signalled) means the same to the caller: look again.
   */
  public void await(long address, int expected, long nanos) {
    timespec.set(0, nanos / NANOS_PER_SECOND);
    timespec.set(1, nanos % NANOS_PER_SECOND);
    try {
      Backends.CHOSEN.call(
          Syscall.FUTEX, address, FUTEX_WAIT, Integer.toUnsignedLong(expected), timespec.address());
    } finally {
      Reference.reachabilityFence(timespec);
    }
  }

  /** Wakes up to {@code count} of the word's sleepers, and tells whether there were any. */
  public static boolean wake(long address, int count) {
    return Backends.CHOSEN.call(Syscall.FUTEX, address, FUTEX_WAKE, count, 0) > 0;
  }
}
