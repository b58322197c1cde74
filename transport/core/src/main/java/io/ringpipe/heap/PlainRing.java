package io.ringpipe.heap;

import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Bounded storage for use under a lock. A slot is free exactly when it is null. */
final class PlainRing<E> implements HeapQueue<E> {
  private final @Nullable E[] slots;
  private int writeIndex;
  private int readIndex;

  @SuppressWarnings("unchecked")
  PlainRing(int capacity) {
    slots = (E[]) new Object[Sizes.checked("capacity", capacity)];
  }

  @Override
  public boolean offer(E item) {
    Objects.requireNonNull(item, "item");
    if (slots[writeIndex] != null) {
      return false;
    }
    slots[writeIndex] = item;
    writeIndex = after(writeIndex);
    return true;
  }

  @Override
  public @Nullable E poll() {
    E item = slots[readIndex];
    if (item != null) {
      slots[readIndex] = null;
      readIndex = after(readIndex);
    }
    return item;
  }

  private int after(int index) {
    return index + 1 == slots.length ? 0 : index + 1;
  }
}
