package io.ringpipe.heap;

import java.util.NoSuchElementException;
import java.util.Objects;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;

/**
 * ZeroMQ's yqueue: unbounded storage for one writer and one reader, as a doubly linked list of
 * chunks. The chunk emptied last is kept as a spare, so a reader that keeps up causes no
 * allocation.
 *
 * <p>This is storage without a protocol. The writer calls {@link #push}, {@link #back} and {@link
 * #unpush}; the reader calls {@link #front} and {@link #pop}. When they are different threads, the
 * caller must publish each item to the reader by its own synchronisation, and the writer must not
 * touch an item that it has published. {@link YPipe} does both.
 *
 * @param <E> the type of the items
 */
public final class YQueue<E> {
  static final int DEFAULT_CHUNK_SIZE = 256;

  private static final class Chunk<E> {
    final @Nullable E[] items;
    @Nullable Chunk<E> previous;
    @Nullable Chunk<E> next;

    @SuppressWarnings("unchecked")
    Chunk(int size) {
      items = (E[]) new Object[size];
    }
  }

  private static final class Cursor<E> extends Padded {
    Chunk<E> chunk;
    int index;

    Cursor(Chunk<E> chunk) {
      this.chunk = chunk;
    }
  }

  private final int chunkSize;

  /** The next item to read. Only the reader uses it. */
  private final Cursor<E> begin;

  /** The next free slot. Only the writer uses it. ZeroMQ's back cursor is the slot before it. */
  private final Cursor<E> end;

  /** The only state that both threads touch. */
  private final AtomicReference<@Nullable Chunk<E>> spare = new AtomicReference<>();

  /** Creates an empty queue that grows by {@code chunkSize} items, from 1 to 2^30, at a time. */
  public YQueue(int chunkSize) {
    this.chunkSize = Sizes.checked("chunkSize", chunkSize);
    Chunk<E> first = new Chunk<>(chunkSize);
    begin = new Cursor<>(first);
    end = new Cursor<>(first);
  }

  /** Appends an item, which must not be null. */
  public void push(E item) {
    Objects.requireNonNull(item, "item");
    Chunk<E> chunk = end.chunk;
    int index = end.index;
    if (index + 1 < chunkSize) {
      end.index = index + 1;
    } else {
      appendChunk(); // Before the store, so that running out of memory changes nothing.
    }
    chunk.items[index] = item;
  }

  private void appendChunk() {
    Chunk<E> next = spare.getAndSet(null);
    if (next == null) {
      next = new Chunk<>(chunkSize);
    }
    next.previous = end.chunk;
    end.chunk.next = next;
    end.chunk = next;
    end.index = 0;
  }

  /**
   * Returns the newest item.
   *
   * @throws NoSuchElementException if the queue is empty
   */
  public E back() {
    if (end.index > 0) {
      return present(end.chunk.items[end.index - 1]);
    }
    return present(present(end.chunk.previous).items[chunkSize - 1]);
  }

  /**
   * Removes and returns the newest item.
   *
   * @throws NoSuchElementException if the queue is empty
   */
  public E unpush() {
    E item = back();
    if (end.index == 0) {
      Chunk<E> unused = end.chunk;
      end.chunk = present(unused.previous);
      end.chunk.next = null;
      end.index = chunkSize;
      recycle(unused);
    }
    end.chunk.items[--end.index] = null;
    return item;
  }

  /**
   * Returns the oldest item.
   *
   * @throws NoSuchElementException if the queue is empty
   */
  public E front() {
    return present(begin.chunk.items[begin.index]);
  }

  /**
   * Removes and returns the oldest item.
   *
   * @throws NoSuchElementException if the queue is empty
   */
  public E pop() {
    E item = front();
    Chunk<E> chunk = begin.chunk;
    chunk.items[begin.index] = null;
    if (++begin.index == chunkSize) {
      begin.chunk = Objects.requireNonNull(chunk.next);
      begin.chunk.previous = null;
      begin.index = 0;
      recycle(chunk);
    }
    return item;
  }

  /** Replaces any older spare: the chunk used last is the one still in cache. */
  private void recycle(Chunk<E> chunk) {
    chunk.previous = null;
    chunk.next = null;
    // Releases the cleared chunk to the exchange in appendChunk.
    spare.getAndSet(chunk);
  }

  private static <T> T present(@Nullable T value) {
    if (value == null) {
      throw new NoSuchElementException("the queue is empty");
    }
    return value;
  }
}
