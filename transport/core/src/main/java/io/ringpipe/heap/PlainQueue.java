package io.ringpipe.heap;

import org.jspecify.annotations.Nullable;

/** Unbounded storage for use under a lock. Being chunked, it gives memory back after a burst. */
final class PlainQueue<E> implements HeapQueue<E> {
  private final YQueue<E> items = new YQueue<>(YQueue.DEFAULT_CHUNK_SIZE);
  private long size;

  @Override
  public boolean offer(E item) {
    items.push(item);
    size++;
    return true;
  }

  @Override
  public @Nullable E poll() {
    if (size == 0) {
      return null;
    }
    size--;
    return items.pop();
  }
}
