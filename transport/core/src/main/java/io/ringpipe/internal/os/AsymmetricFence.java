package io.ringpipe.internal.os;

import io.ringpipe.UnsupportedEnvironmentException;
import java.lang.invoke.VarHandle;

/**
 * A full fence between two threads of this JVM, of which one comes by often and the other rarely.
 * With Linux's membarrier the rare one pays for both: the kernel makes a fence in each running
 * thread of the process, so the frequent one has only to keep its accesses in program order.
 *
 * <p>The Java memory model does not promise that order for an opaque or release store and a later
 * volatile load of another variable. HotSpot keeps it: its interpreter and both compilers emit such
 * accesses as they stand, and move no other access across them. The CPU may still let the load pass
 * the store, which is what the kernel's fence makes up for. On another JVM, use the portable back
 * end, where both sides make a full fence. {@code FenceStress} races both users of this class.
 */
public final class AsymmetricFence {
  private static final int PRIVATE_EXPEDITED = 1 << 3;
  private static final int REGISTER_PRIVATE_EXPEDITED = 1 << 4;

  private static final boolean BY_KERNEL = membarrier(REGISTER_PRIVATE_EXPEDITED);

  private AsymmetricFence() {}

  /** Registers with the kernel, which takes some milliseconds: better at opening than in a poll. */
  public static void prepare() {}

  /** The frequent side. The accesses before and after it must be opaque or stronger. */
  public static void light() {
    if (!BY_KERNEL) {
      VarHandle.fullFence();
    }
  }

  /** The rare side. */
  public static void heavy() {
    VarHandle.fullFence();
    if (BY_KERNEL && !membarrier(PRIVATE_EXPEDITED)) {
      retryHeavy();
    }
  }

  private static void retryHeavy() {
    Backend.Caller caller = Backends.CHOSEN.newCaller();
    long result;
    // Once the process is registered, it fails only while the kernel is out of memory.
    do {
      result = caller.call(Syscall.MEMBARRIER, PRIVATE_EXPEDITED, 0, 0);
    } while (result == -Errno.ENOMEM);
    if (result != 0) {
      throw new UnsupportedEnvironmentException(
          "The system call membarrier worked earlier, and now fails ("
              + Errno.describe((int) -result)
              + "). Allow it in the seccomp filter.");
    }
  }

  private static boolean membarrier(int command) {
    return Backends.CHOSEN.call(Syscall.MEMBARRIER, command, 0, 0, 0) == 0;
  }
}
