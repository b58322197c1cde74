package io.ringpipe.internal.os;

import java.lang.ref.Reference;

/** Sleeps on several shared 32-bit words at once, by futex_waitv. For one thread at a time. */
public final class FutexGroup {
  /** The most words that the kernel takes. */
  public static final int MAX_WORDS = 128;

  // struct futex_waitv: value, address, flags and a reserved half.
  private static final int LONGS_PER_WORD = 3;
  private static final long FUTEX2_SIZE_U32 = 2;
  private static final int CLOCK_MONOTONIC = 1;
  private static final long NANOS_PER_SECOND = 1_000_000_000;

  private final Backend.Caller caller = Backends.CHOSEN.newCaller();
  private final NativeBuffer deadline = NativeBuffer.ofLongs(2);
  private final NativeBuffer waiters;
  private final int words;

  /** Asking why a call failed may allocate, so that is done only while a refusal is possible. */
  private boolean mayBeRefused = true;

  /** Creates a group of 1 to {@link #MAX_WORDS} words, each of which must then be set. */
  public FutexGroup(int words) {
    this.words = words;
    waiters = NativeBuffer.ofLongs(words * LONGS_PER_WORD);
  }

  /** Names a word, and the value that it must hold for a sleep to begin. */
  public void set(int index, long address, int expected) {
    int start = index * LONGS_PER_WORD;
    waiters.set(start, Integer.toUnsignedLong(expected));
    waiters.set(start + 1, address);
    waiters.set(start + 2, FUTEX2_SIZE_U32);
  }

  /**
   * Sleeps until any word is woken or differs, for at most the given time. Returns false if the
   * call was refused, as it is before Linux 5.16 and by some seccomp filters.
   */
  public boolean await(long nanos) {
    return await(words, nanos);
  }

  /** Like {@link #await(long)}, for the first {@code count} words. */
  public boolean await(int count, long nanos) {
    long start = System.nanoTime();
    long result;
    try {
      if (Backends.CHOSEN.call(Syscall.CLOCK_GETTIME, CLOCK_MONOTONIC, deadline.address(), 0, 0)
          != 0) {
        return false;
      }
      long nanosAhead = deadline.get(1) + nanos;
      deadline.set(0, deadline.get(0) + nanosAhead / NANOS_PER_SECOND);
      deadline.set(1, nanosAhead % NANOS_PER_SECOND);
      if (!mayBeRefused) {
        result =
            Backends.CHOSEN.call(
                Syscall.FUTEX_WAITV,
                waiters.address(),
                count,
                0,
                deadline.address(),
                CLOCK_MONOTONIC);
        // A failure that comes late enough is the time-out.
        mayBeRefused = result < 0 && System.nanoTime() - start < nanos;
        return true;
      }
      result =
          caller.call(
              Syscall.FUTEX_WAITV,
              waiters.address(),
              count,
              0,
              deadline.address(),
              CLOCK_MONOTONIC,
              0);
    } finally {
      Reference.reachabilityFence(this);
    }
    // A word may have been unmapped since it was named, which is no refusal either.
    mayBeRefused =
        !(result >= 0
            || result == -Errno.ETIMEDOUT
            || result == -Errno.EAGAIN
            || result == -Errno.EINTR
            || result == -Errno.EFAULT);
    return !mayBeRefused;
  }
}
