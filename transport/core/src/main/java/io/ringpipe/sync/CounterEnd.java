package io.ringpipe.sync;

import io.ringpipe.internal.end.Lifecycle;
import io.ringpipe.internal.memory.Memory;
import io.ringpipe.internal.seat.Role;
import io.ringpipe.internal.seat.Segment;
import java.nio.file.Path;

/**
 * Each operation checks twice that the end is open: before, because the portable back end leaves
 * the file mapped, and after, because it may have used the zero pages that a close maps over it.
 */
final class CounterEnd implements AtomicCounter {
  private final Path path;
  private final Memory memory;
  private final Lifecycle lifecycle;
  private final int offset;

  CounterEnd(Segment segment, SyncLayout layout) {
    segment.seats().takeAny(0, Role.USER);
    path = segment.path();
    memory = segment.memory();
    lifecycle = new Lifecycle(segment);
    offset = layout.wordOffset;
  }

  @Override
  public Path path() {
    return path;
  }

  @Override
  public long get() {
    return checkedResult(openMemory().getLongVolatile(offset));
  }

  @Override
  public long getAndAdd(long delta) {
    return checkedResult(openMemory().getAndAddLong(offset, delta));
  }

  @Override
  public boolean compareAndSet(long expected, long value) {
    boolean swapped = openMemory().compareAndSetLong(offset, expected, value);
    lifecycle.requireOpen();
    return swapped;
  }

  @Override
  public long getAndSet(long value) {
    return checkedResult(openMemory().getAndSetLong(offset, value));
  }

  private Memory openMemory() {
    lifecycle.requireOpen();
    return memory;
  }

  private long checkedResult(long value) {
    lifecycle.requireOpen();
    return value;
  }

  @Override
  public void close() {
    lifecycle.close(() -> {});
  }
}
