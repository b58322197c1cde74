package io.ringpipe.internal.wait;

import io.ringpipe.internal.file.Header;
import io.ringpipe.internal.memory.Memory;
import io.ringpipe.internal.os.Futex;
import io.ringpipe.internal.os.Os;

/**
 * The ypipe sleep handshake on a futex word: an epoch, and in bit 0 "someone is asleep". A sleeper
 * CASes the bit on. Whoever finds it on adds 1 by CAS, which clears it and starts a new epoch, so
 * that one sleeper's raising it again cannot hide a wake-up from another.
 *
 * <p>The end that rings makes no fence between storing its data and loading the bit, since that
 * would halve the throughput. It may also die between its CAS and its system call. So every sleep
 * is timed, and the first after raising the bit is short: a wake-up can be late, but never lost.
 */
public final class Doorbell {
  private static final int ASLEEP = 1;

  private final Memory memory;
  private final int offset;

  public Doorbell(Memory memory, int offset) {
    this.memory = memory;
    this.offset = offset;
  }

  /** Returns the doorbell on which receivers wait for messages. */
  public static Doorbell forData(Memory memory) {
    return new Doorbell(memory, Header.DATA_DOORBELL_OFFSET);
  }

  /** Returns the doorbell on which senders wait for room. */
  public static Doorbell forSpace(Memory memory) {
    return new Doorbell(memory, Header.SPACE_DOORBELL_OFFSET);
  }

  /** Wakes the sleepers, and tells whether there were any. */
  public boolean ring() {
    return ring(memory, offset);
  }

  /** Rings the data doorbell with no object to go through, since every send does it. */
  public static boolean ringForData(Memory memory) {
    return ring(memory, Header.DATA_DOORBELL_OFFSET);
  }

  /** Does likewise with the space doorbell. */
  public static void ringForSpace(Memory memory) {
    ring(memory, Header.SPACE_DOORBELL_OFFSET);
  }

  /** Does likewise with the doorbell at any offset. */
  public static boolean ring(Memory memory, int offset) {
    if ((memory.getIntAcquire(offset) & ASLEEP) == 0) {
      return false;
    }
    wake(memory, offset);
    return true;
  }

  private static void wake(Memory memory, int offset) {
    // Whoever changed the word first may have woken only one sleeper, and left the bit on.
    for (int seen; ((seen = memory.getIntAcquire(offset)) & ASLEEP) != 0; ) {
      if (memory.compareAndSetInt(offset, seen, seen + 1)) {
        if (!Os.PORTABLE) {
          Futex.wake(memory.address(offset, Integer.BYTES), Integer.MAX_VALUE);
        }
        return;
      }
    }
  }

  /**
   * Wakes one sleeper, for work that only one of them can take. Adding 2 starts a new epoch and
   * leaves the bit on for those who sleep on. The first ring that finds nobody clears it.
   */
  public void ringOne() {
    for (int word = word(); (word & ASLEEP) != 0; word = word()) {
      if (Os.PORTABLE) {
        wake(memory, offset);
        return;
      }
      // Whoever wins a race for this word wakes a sleeper for its own work, so the loser goes on.
      if (memory.compareAndSetInt(offset, word, word + 2)) {
        if (!Futex.wake(address(), 1)) {
          ring();
        }
        return;
      }
    }
  }

  /** Tells whether a receiver may be asleep, with no object to go through. */
  public static boolean isRaisedForData(Memory memory) {
    return (memory.getIntAcquire(Header.DATA_DOORBELL_OFFSET) & ASLEEP) != 0;
  }

  /**
   * Sets the bit that says that someone is asleep. The caller must check for work once more, and
   * may then sleep on the value that this returns.
   */
  public int raise() {
    while (true) {
      int word = word();
      if ((word & ASLEEP) != 0 || memory.compareAndSetInt(offset, word, word | ASLEEP)) {
        memory.fullFence();
        return word | ASLEEP;
      }
    }
  }

  public int word() {
    return memory.getIntAcquire(offset);
  }

  public long address() {
    return memory.address(offset, Integer.BYTES);
  }
}
