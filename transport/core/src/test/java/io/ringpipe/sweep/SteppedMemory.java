package io.ringpipe.sweep;

import io.ringpipe.internal.memory.Memory;
import io.ringpipe.sweep.Access.Kind;
import java.nio.ByteBuffer;

/** The real memory, which tells the calling thread's {@link Actor} of every access. */
final class SteppedMemory extends Memory {
  private final boolean sleeps;
  private final Runnable onAccess;

  SteppedMemory(ByteBuffer mapping, boolean sleeps, Runnable onAccess) {
    super(mapping);
    this.sleeps = sleeps;
    this.onAccess = onAccess;
  }

  /** A futex word that is stored back to front never has the value that a sleeper expects. */
  private int asStored(int futexWord) {
    return sleeps ? futexWord : Integer.reverse(futexWord);
  }

  private void beforeLoad(int offset) {
    onAccess.run();
    Actor.beforeLoad(offset);
  }

  private void beforeStore() {
    onAccess.run();
    Actor.beforeStore();
  }

  private static long after(Kind kind, int offset, long value) {
    Actor.reached(new Access(kind, offset, value));
    return value;
  }

  private static boolean afterCas(boolean swapped, int offset, long value) {
    after(swapped ? Kind.STORE : Kind.FAILED_CAS, offset, value);
    return swapped;
  }

  @Override
  public long getLong(int offset) {
    return getLongAcquire(offset);
  }

  @Override
  public long getLongAcquire(int offset) {
    beforeLoad(offset);
    return after(Kind.LOAD, offset, super.getLongAcquire(offset));
  }

  @Override
  public long getLongVolatile(int offset) {
    return getLongAcquire(offset);
  }

  @Override
  public int getIntAcquire(int offset) {
    beforeLoad(offset);
    return (int) after(Kind.LOAD, offset, asStored(super.getIntAcquire(offset)));
  }

  @Override
  public void putLong(int offset, long value) {
    putLongRelease(offset, value);
  }

  @Override
  public void putLongRelease(int offset, long value) {
    beforeStore();
    Actor.storeOrBuffer(offset, () -> super.putLongRelease(offset, value));
    after(Kind.STORE, offset, value);
  }

  @Override
  public boolean compareAndSetLong(int offset, long expected, long value) {
    beforeStore();
    return afterCas(super.compareAndSetLong(offset, expected, value), offset, value);
  }

  @Override
  public boolean compareAndSetInt(int offset, int expected, int value) {
    beforeStore();
    return afterCas(
        super.compareAndSetInt(offset, asStored(expected), asStored(value)), offset, value);
  }

  @Override
  public long getAndAddLong(int offset, long delta) {
    beforeStore();
    return after(Kind.STORE, offset, super.getAndAddLong(offset, delta) + delta) - delta;
  }

  @Override
  public long getAndSetLong(int offset, long value) {
    beforeStore();
    long previous = super.getAndSetLong(offset, value);
    after(Kind.STORE, offset, value);
    return previous;
  }

  /** Stops between each load and its store, where a late store would undo another's. */
  @Override
  public void evictRangeFromOthers(int offset, int length) {
    for (int at = offset; at < offset + length; at += 64) {
      putLongRelease(at, getLongAcquire(at));
    }
  }

  @Override
  public void fetchForWriting(int offset) {
    beforeStore();
    super.fetchForWriting(offset);
    after(Kind.STORE, offset, 0);
  }

  @Override
  public void fullFence() {
    beforeStore();
    super.fullFence();
    after(Kind.FENCE, -1, 0);
  }

  @Override
  public void copyIn(int offset, byte[] array, long source, int length) {
    int half = length / 2;
    beforeStore();
    super.copyIn(offset, array, source, half);
    after(Kind.HALF_WRITTEN, offset, half);
    super.copyIn(offset + half, array, source + half, length - half);
    after(Kind.STORE, offset, length);
  }

  @Override
  public void copyOut(int offset, byte[] array, long target, int length) {
    int half = length / 2;
    beforeLoad(offset);
    super.copyOut(offset, array, target, half);
    after(Kind.HALF_READ, offset, half);
    super.copyOut(offset + half, array, target + half, length - half);
    after(Kind.LOAD, offset, length);
  }
}
