package io.ringpipe.service;

import static java.util.concurrent.TimeUnit.NANOSECONDS;

import io.ringpipe.internal.memory.Memory;
import java.time.Duration;
import java.util.Optional;

/**
 * A slot's two words that say when its call began. The client writes them, in one of two forms.
 *
 * <pre>
 *    a call with a deadline                            a slow call without one
 * 0  1 &lt;&lt; 63 | time-out &lt;&lt; 32 | low half of its number   its number
 * 8  its start on the monotonic clock, or 0            its start in milliseconds since 1970
 * </pre>
 *
 * The time-out is a 32-bit float of nanoseconds. A blocking call reads the clock only once its
 * request is on its way, and until then its start is 0. No server reads a stamp unless its handler
 * asks, so the line stays in the client's cache.
 */
final class Stamp {
  static final long NO_DEADLINE = Long.MAX_VALUE;
  static final long JUST_STARTED = 0;

  private static final int START_OFFSET = Long.BYTES;

  private Stamp() {}

  /** The release that publishes the request publishes this too. */
  static void writeDeadline(Memory memory, int stamp, long call, long timeoutNanos, long start) {
    long timeout = Float.floatToRawIntBits((float) timeoutNanos);
    memory.putLong(stamp + START_OFFSET, start);
    memory.putLong(stamp, Long.MIN_VALUE | timeout << Integer.SIZE | (call & 0xffff_ffffL));
  }

  static void writeStart(Memory memory, int stamp, long start) {
    // Release "start": pairs with the acquire in nanosSinceStart.
    memory.putLongRelease(stamp + START_OFFSET, start);
  }

  static void writeSlowCall(Memory memory, int stamp, long call, long waitedNanos) {
    memory.putLong(
        stamp + START_OFFSET, System.currentTimeMillis() - NANOSECONDS.toMillis(waitedNanos));
    // Release "stamp": pairs with the acquire in age.
    memory.putLongRelease(stamp, call);
  }

  static boolean hasDeadline(Memory memory, int stamp) {
    return memory.getLongAcquire(stamp) < 0;
  }

  static void clear(Memory memory, int stamp) {
    memory.putLong(stamp, 0);
  }

  private static boolean isDeadlineOf(long word, long call) {
    return word < 0 && (int) word == (int) call;
  }

  private static long nanosSinceStart(Memory memory, int stamp, long now) {
    // Acquire "start": pairs with the release in writeStart.
    long start = memory.getLongAcquire(stamp + START_OFFSET);
    return start == JUST_STARTED ? 0 : Math.max(0, now - start);
  }

  /** Returns the time until a call's deadline, 0 after it, or {@link #NO_DEADLINE}. */
  static long nanosLeft(Memory memory, int stamp, long call, long now) {
    long word = memory.getLongAcquire(stamp);
    if (!isDeadlineOf(word, call)) {
      return NO_DEADLINE;
    }
    long timeout = (long) Float.intBitsToFloat((int) (word >>> Integer.SIZE) & Integer.MAX_VALUE);
    return Math.max(0, timeout - nanosSinceStart(memory, stamp, now));
  }

  static Optional<Duration> age(Memory memory, int stamp, long call, long now) {
    // Acquire "stamp": pairs with the release in writeSlowCall.
    long word = memory.getLongAcquire(stamp);
    if (isDeadlineOf(word, call)) {
      return Optional.of(Duration.ofNanos(nanosSinceStart(memory, stamp, now)));
    }
    if (word != call) {
      return Optional.empty();
    }
    long millis = System.currentTimeMillis() - memory.getLong(stamp + START_OFFSET);
    return Optional.of(Duration.ofMillis(Math.max(0, millis)));
  }
}
