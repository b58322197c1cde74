package io.ringpipe.internal.memory;

import java.lang.invoke.VarHandle;
import java.lang.ref.Reference;
import java.nio.ByteBuffer;
import org.agrona.UnsafeApi;
import org.agrona.concurrent.UnsafeBuffer;
import org.jspecify.annotations.Nullable;

/**
 * Every access to a mapped file. Offsets are not checked here, except by assertions: callers check
 * whatever they read from the file, once per message.
 *
 * <p>Tests subclass this to stop a participant at a chosen access. No subclass is loaded in
 * production, so the compiler inlines every call.
 */
// Each fence follows the one access that it guards; if that throws, there is nothing left to guard.
@SuppressWarnings("ReachabilityFenceUsage")
public class Memory {
  public static final int CACHE_LINE = 64;

  private static final int LONGEST_WORDWISE_COPY = 64;

  private final UnsafeBuffer buffer;
  private final long base;

  public Memory(ByteBuffer mapping) {
    buffer = new UnsafeBuffer(mapping);
    base = buffer.addressOffset();
  }

  /** Returns the whole file as a buffer, which keeps the addresses valid while it is reachable. */
  public final UnsafeBuffer buffer() {
    return buffer;
  }

  /** Returns the address of a range, which is valid only while this object is reachable. */
  public final long address(int offset, int length) {
    assert offset >= 0 && length >= 0 && offset <= buffer.capacity() - length;
    return base + offset;
  }

  public long getLong(int offset) {
    long value = UnsafeApi.getLong(address(offset, Long.BYTES));
    Reference.reachabilityFence(this);
    return value;
  }

  public void putLong(int offset, long value) {
    UnsafeApi.putLong(address(offset, Long.BYTES), value);
    Reference.reachabilityFence(this);
  }

  public long getLongAcquire(int offset) {
    long value = UnsafeApi.getLongAcquire(null, address(offset, Long.BYTES));
    Reference.reachabilityFence(this);
    return value;
  }

  public long getLongVolatile(int offset) {
    long value = UnsafeApi.getLongVolatile(null, address(offset, Long.BYTES));
    Reference.reachabilityFence(this);
    return value;
  }

  public void putLongRelease(int offset, long value) {
    UnsafeApi.putLongRelease(null, address(offset, Long.BYTES), value);
    Reference.reachabilityFence(this);
  }

  public int getIntAcquire(int offset) {
    int value = UnsafeApi.getIntAcquire(null, address(offset, Integer.BYTES));
    Reference.reachabilityFence(this);
    return value;
  }

  public boolean compareAndSetLong(int offset, long expected, long value) {
    boolean swapped = buffer.compareAndSetLong(offset, expected, value);
    Reference.reachabilityFence(this);
    return swapped;
  }

  public boolean compareAndSetInt(int offset, int expected, int value) {
    boolean swapped = buffer.compareAndSetInt(offset, expected, value);
    Reference.reachabilityFence(this);
    return swapped;
  }

  public long getAndAddLong(int offset, long delta) {
    long value = buffer.getAndAddLong(offset, delta);
    Reference.reachabilityFence(this);
    return value;
  }

  public long getAndSetLong(int offset, long value) {
    long previous = buffer.getAndSetLong(offset, value);
    Reference.reachabilityFence(this);
    return previous;
  }

  /**
   * Stores back the first byte of a range, and every 64th after it, which nobody else may be
   * changing. That takes their lines out of the sender's cache. The sender would otherwise find the
   * lines there when it reuses them, prefetch nothing, and wait at each for the right to write.
   */
  public void evictRangeFromOthers(int offset, int length) {
    long first = address(offset, length);
    for (int step = 0; step < length; step += CACHE_LINE) {
      UnsafeApi.putByteOpaque(null, first + step, UnsafeApi.getByte(first + step));
    }
    Reference.reachabilityFence(this);
  }

  /** Stores 0 to a byte that is always 0, since Java has no instruction to prefetch for writing. */
  public void fetchForWriting(int offset) {
    UnsafeApi.putByteOpaque(null, address(offset, 1), (byte) 0);
    Reference.reachabilityFence(this);
  }

  /** Orders every access before it with every access after it. */
  public void fullFence() {
    VarHandle.fullFence();
  }

  /** Copies into the file from an array, or from an address if the array is null. */
  public void copyIn(int offset, byte @Nullable [] array, long source, int length) {
    if (array == null) {
      // With a constant null the compiler knows that these accesses are off the heap.
      copy(null, source, null, address(offset, length), length);
    } else {
      copy(array, source, null, address(offset, length), length);
    }
    Reference.reachabilityFence(this);
  }

  /** Copies out of the file to an array, or to an address if the array is null. */
  public void copyOut(int offset, byte @Nullable [] array, long target, int length) {
    copy(null, address(offset, length), array, target, length);
    Reference.reachabilityFence(this);
  }

  // A hot path keeps addresses in locals, since the compiler loads every field again after each
  // acquire or release. These methods take one from address(), and do as those without "At".

  public final long getLongAt(long address) {
    long value = isWatched(address) ? getLong(offsetOf(address)) : UnsafeApi.getLong(address);
    Reference.reachabilityFence(this);
    return value;
  }

  public final void putLongAt(long address, long value) {
    if (isWatched(address)) {
      putLong(offsetOf(address), value);
    } else {
      UnsafeApi.putLong(address, value);
    }
    Reference.reachabilityFence(this);
  }

  public final long getLongAcquireAt(long address) {
    long value =
        isWatched(address)
            ? getLongAcquire(offsetOf(address))
            : UnsafeApi.getLongAcquire(null, address);
    Reference.reachabilityFence(this);
    return value;
  }

  public final void putLongReleaseAt(long address, long value) {
    if (isWatched(address)) {
      putLongRelease(offsetOf(address), value);
    } else {
      UnsafeApi.putLongRelease(null, address, value);
    }
    Reference.reachabilityFence(this);
  }

  public final boolean compareAndSetLongAt(long address, long expected, long value) {
    boolean swapped =
        isWatched(address)
            ? compareAndSetLong(offsetOf(address), expected, value)
            : UnsafeApi.compareAndSetLong(null, address, expected, value);
    Reference.reachabilityFence(this);
    return swapped;
  }

  public final void copyInAt(long address, byte @Nullable [] array, long source, int length) {
    assert address(offsetOf(address), length) == address;
    if (isWatched(address)) {
      copyIn(offsetOf(address), array, source, length);
    } else if (array == null) {
      copy(null, source, null, address, length);
    } else {
      copy(array, source, null, address, length);
    }
    Reference.reachabilityFence(this);
  }

  /** Does as {@link #fetchForWriting} at the same place in each of four cache lines. */
  public final void fetchFourLinesForWritingAt(long address) {
    assert address(offsetOf(address), 3 * CACHE_LINE + 1) == address;
    if (getClass() != Memory.class) {
      for (int line = 0; line < 4; line++) {
        fetchForWriting(offsetOf(address) + line * CACHE_LINE);
      }
    } else {
      UnsafeApi.putByteOpaque(null, address, (byte) 0);
      UnsafeApi.putByteOpaque(null, address + CACHE_LINE, (byte) 0);
      UnsafeApi.putByteOpaque(null, address + 2 * CACHE_LINE, (byte) 0);
      UnsafeApi.putByteOpaque(null, address + 3 * CACHE_LINE, (byte) 0);
    }
    Reference.reachabilityFence(this);
  }

  /** Tells whether a subclass must see the access. While none is loaded, this is a constant. */
  private boolean isWatched(long address) {
    assert address(offsetOf(address), Long.BYTES) == address;
    return getClass() != Memory.class;
  }

  private int offsetOf(long address) {
    return Math.toIntExact(address - base);
  }

  /**
   * It has no helpers, because the compiler inlines only 15 calls deep, and a send from a handler
   * comes close to that.
   */
  private static void copy(
      byte @Nullable [] from, long source, byte @Nullable [] to, long target, int length) {
    if (length < 16 || length > LONGEST_WORDWISE_COPY) {
      UnsafeApi.copyMemory(from, source, to, target, length);
      return;
    }
    // Words from both ends, overlapping in the middle, cover each length with no loop or call.
    long sourceEnd = source + length;
    long targetEnd = target + length;
    UnsafeApi.putLong(to, target, UnsafeApi.getLong(from, source));
    UnsafeApi.putLong(to, target + 8, UnsafeApi.getLong(from, source + 8));
    if (length > 32) {
      UnsafeApi.putLong(to, target + 16, UnsafeApi.getLong(from, source + 16));
      UnsafeApi.putLong(to, target + 24, UnsafeApi.getLong(from, source + 24));
      UnsafeApi.putLong(to, targetEnd - 32, UnsafeApi.getLong(from, sourceEnd - 32));
      UnsafeApi.putLong(to, targetEnd - 24, UnsafeApi.getLong(from, sourceEnd - 24));
    }
    UnsafeApi.putLong(to, targetEnd - 16, UnsafeApi.getLong(from, sourceEnd - 16));
    UnsafeApi.putLong(to, targetEnd - 8, UnsafeApi.getLong(from, sourceEnd - 8));
  }
}
