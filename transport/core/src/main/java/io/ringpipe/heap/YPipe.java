package io.ringpipe.heap;

import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * ZeroMQ's ypipe: an unbounded, wait-free pipe from one writer thread to one reader thread.
 *
 * <p>Written items stay invisible until they are flushed. A flush costs one CAS however many items
 * it carries, and the reader prefetches all that is flushed with one more. A reader that finds
 * nothing is thereby <em>asleep</em>, and the next {@link #flush} tells the writer so. {@link
 * BlockingYPipe} adds the wake-up; use this class to poll, or to bring a wake-up of your own.
 *
 * <p>The writer calls {@link #write}, {@link #unwrite}, {@link #flush} and the adding methods of
 * {@link HeapQueue}; the reader calls the rest.
 *
 * @param <E> the type of the items
 */
public sealed class YPipe<E> implements HeapQueue<E> permits BlockingYPipe {
  // ZeroMQ's pointers are positions here: counts of items. This value stands for its null pointer.
  private static final long ASLEEP = -1;

  private static final class Writer extends Padded {
    /** ZeroMQ's w: the first unflushed item. */
    long flushed;

    /** ZeroMQ's f: the end of the complete items. */
    long complete;

    long written;
  }

  private static final class Reader extends Padded {
    long front;

    /** ZeroMQ's r: the end of what is prefetched, or ASLEEP. */
    long prefetched;
  }

  private final YQueue<E> queue;
  private final Writer writer = new Writer();
  private final Reader reader = new Reader();

  /** ZeroMQ's c: the end of the flushed items, or ASLEEP. */
  private final PaddedLong shared = new PaddedLong(0);

  /** Creates a pipe that grows by 256 items at a time. */
  public YPipe() {
    this(YQueue.DEFAULT_CHUNK_SIZE);
  }

  /** Creates a pipe that grows by {@code chunkSize} items, from 1 to 2^30, at a time. */
  public YPipe(int chunkSize) {
    queue = new YQueue<>(chunkSize);
  }

  /**
   * Appends an item without flushing it.
   *
   * @param incomplete true if more parts follow: the item is then not flushed until a complete one
   *     is written after it
   */
  public final void write(E item, boolean incomplete) {
    queue.push(item);
    writer.written++;
    if (!incomplete) {
      writer.complete = writer.written;
    }
  }

  /** Takes back the newest item if it is incomplete, and otherwise returns null. */
  public final @Nullable E unwrite() {
    if (writer.written == writer.complete) {
      return null;
    }
    writer.written--;
    return queue.unpush();
  }

  /**
   * Makes all complete items visible to the reader.
   *
   * @return false if the reader was asleep, which obliges the caller to wake it
   */
  public boolean flush() {
    long complete = writer.complete;
    if (writer.flushed == complete) {
      return true;
    }
    // Either write releases the items to the CAS in checkRead.
    boolean awake = shared.compareAndSet(writer.flushed, complete);
    if (!awake) {
      shared.setRelease(complete); // No race: a sleeping reader cannot change the word.
    }
    writer.flushed = complete;
    return awake;
  }

  /** Returns true if an item can be read. After false, the reader counts as asleep. */
  public final boolean checkRead() {
    if (reader.front < reader.prefetched) {
      return true;
    }
    // One step either prefetches all that is flushed or declares the reader asleep.
    reader.prefetched = shared.compareAndExchange(reader.front, ASLEEP);
    return reader.front < reader.prefetched;
  }

  /** Takes the oldest flushed item, or returns null and counts as asleep. */
  public final @Nullable E read() {
    if (!checkRead()) {
      return null;
    }
    reader.front++;
    return queue.pop();
  }

  /** Tests the oldest flushed item and leaves it there. With none, acts as {@link #checkRead}. */
  public final boolean probe(Predicate<? super E> test) {
    return checkRead() && test.test(queue.front());
  }

  /**
   * Writes a complete item and flushes. Always returns true, so a caller with a wake-up of its own
   * needs {@link #write} and {@link #flush} instead.
   */
  @Override
  public final boolean offer(E item) {
    write(item, false);
    flush();
    return true;
  }

  /** The same as {@link #read}. */
  @Override
  public final @Nullable E poll() {
    return read();
  }
}
