package io.ringpipe.heap;

import java.util.List;
import java.util.Objects;
import java.util.concurrent.atomic.AtomicReferenceArray;
import org.jspecify.annotations.Nullable;

/**
 * The three-index ring: a bounded array queue for any number of producers and consumers, which
 * allocates nothing after construction.
 *
 * <p>A producer claims a slot by CAS on the write index, stores its item, and commits by CAS on the
 * maximum read index. A consumer copies the item and takes it by CAS on the read index.
 *
 * <p>Consumers never wait. Producers commit in the order of their claims, so one that is preempted
 * between its two CASes holds up the others, and throughput falls steeply once producers outnumber
 * the cores. A producer also waits for a consumer that has taken the item in the slot it needs but
 * not yet cleared it.
 *
 * @param <E> the type of the items
 */
public final class ThreeIndexRing<E> implements HeapQueue<E> {
  /** Variations on the default ring. */
  public enum Option {
    /** Only one thread adds items, which saves both of the producer's CASes. */
    SINGLE_PRODUCER,

    /** Keeps an atomic count for {@link #size}, at one more atomic add per offer and per poll. */
    EXACT_COUNT,

    /**
     * Producers spin where they would yield. Very slow unless every thread has a core to itself.
     */
    NO_YIELD
  }

  private final int capacity;
  private final int mask;
  private final boolean singleProducer;
  private final boolean yielding;
  private final AtomicReferenceArray<@Nullable E> slots;

  // The classic "indexes" are positions that only grow, so a CAS from an earlier lap must fail.
  private final PaddedLong writeIndex;
  private final PaddedLong maximumReadIndex;
  private final PaddedLong readIndex;
  private final @Nullable PaddedLong count;

  /** Creates a ring that holds exactly {@code capacity} items, from 1 to 2^30. */
  public ThreeIndexRing(int capacity, Option... options) {
    this(capacity, 0, List.of(options));
  }

  ThreeIndexRing(int capacity, long firstPosition, List<Option> options) {
    this.capacity = Sizes.checked("capacity", capacity);
    mask = Integer.highestOneBit(2 * capacity - 1) - 1;
    singleProducer = options.contains(Option.SINGLE_PRODUCER);
    yielding = !options.contains(Option.NO_YIELD);
    slots = new AtomicReferenceArray<>(mask + 1);
    writeIndex = new PaddedLong(firstPosition);
    maximumReadIndex = singleProducer ? writeIndex : new PaddedLong(firstPosition);
    readIndex = new PaddedLong(firstPosition);
    count = options.contains(Option.EXACT_COUNT) ? new PaddedLong(0) : null;
  }

  @Override
  public boolean offer(E item) {
    Objects.requireNonNull(item, "item");
    while (true) {
      long position = writeIndex.get();
      if (position - readIndex.get() >= capacity) {
        // Uncommitted claims do not make it full: a poll could still find it empty.
        if (maximumReadIndex.get() - readIndex.get() >= capacity) {
          return false;
        }
        pause();
      } else if (slots.get(index(position)) != null) {
        if (position == writeIndex.get()) {
          pause(); // The last lap's consumer has yet to clear it, and would wipe out our item.
        }
      } else if (singleProducer || claim(position)) {
        commit(position, item);
        return true;
      }
    }
  }

  boolean claim(long position) {
    return writeIndex.compareAndSet(position, position + 1);
  }

  void commit(long position, E item) {
    slots.setPlain(index(position), item);
    addToCount(1); // Before a consumer can subtract, so that the count is never negative.
    // Either write releases the item to the read of maximumReadIndex in poll.
    if (singleProducer) {
      writeIndex.setRelease(position + 1);
      return;
    }
    while (!maximumReadIndex.compareAndSet(position, position + 1)) {
      pause();
    }
  }

  @Override
  public @Nullable E poll() {
    while (true) {
      long position = readIndex.get();
      if (position == maximumReadIndex.get()) {
        return null;
      }
      E item = slots.getPlain(index(position)); // Used only if the CAS shows that it was current.
      if (takeAt(position)) {
        clear(position);
        return item;
      }
    }
  }

  boolean takeAt(long position) {
    return readIndex.compareAndSet(position, position + 1);
  }

  void clear(long position) {
    addToCount(-1);
    // Releases the slot to the next lap's read of it in offer.
    slots.setRelease(index(position), null);
  }

  /**
   * Returns the number of items.
   *
   * <p>With {@link Option#EXACT_COUNT} this is one read, and an item counts from some moment in its
   * offer to some moment in its poll. Otherwise it is the distance between two indexes at one
   * instant, which takes another try whenever a consumer moves meanwhile.
   */
  public int size() {
    if (count != null) {
      return (int) Math.min(count.get(), capacity);
    }
    while (true) {
      long read = readIndex.get();
      long committed = maximumReadIndex.get();
      if (read == readIndex.get()) {
        return (int) (committed - read);
      }
    }
  }

  private int index(long position) {
    return (int) position & mask;
  }

  private void addToCount(int delta) {
    if (count != null) {
      count.getAndAdd(delta);
    }
  }

  private void pause() {
    if (yielding) {
      Waiting.yieldCore();
    } else {
      Thread.onSpinWait();
    }
  }
}
