package io.ringpipe.heap;

import java.util.Objects;
import java.util.concurrent.atomic.AtomicIntegerArray;
import java.util.concurrent.atomic.AtomicLongArray;
import org.jspecify.annotations.Nullable;

/**
 * Michael and Scott's queue over a fixed pool of nodes addressed by index: bounded, for any number
 * of producers and consumers, and free of allocation after construction.
 *
 * <p>It is lock-free while the pool has a free node. When it has none and the queue is not full, an
 * offer waits for the threads that hold the missing nodes. Each index carries a 32-bit version tag
 * against ABA, which would fail only a thread stalled for an exact multiple of 2^32 changes to one
 * word.
 *
 * @param <E> the type of the items
 */
public final class PooledLinkedQueue<E> implements HeapQueue<E> {
  private final int capacity;
  private final FreeList free;
  private final @Nullable E[] items;
  private final AtomicLongArray links;

  /**
   * Two polls use a node: one takes its item, and the next unlinks it as the dummy. They can finish
   * in either order and the later frees it, so clearing the item never races with the node's reuse.
   */
  private final AtomicIntegerArray pollsLeft;

  // Head and tail move one node at a time, so their tags count the items taken and added.
  private final PaddedLong head;
  private final PaddedLong tail;

  /** Creates a queue that holds exactly {@code capacity} items, from 1 to 2^30. */
  @SuppressWarnings("unchecked")
  public PooledLinkedQueue(int capacity) {
    this.capacity = Sizes.checked("capacity", capacity);
    int nodes = capacity + 1;
    free = new FreeList(nodes);
    items = (E[]) new Object[nodes];
    links = new AtomicLongArray(nodes);
    pollsLeft = new AtomicIntegerArray(nodes);
    int dummy = free.pop();
    links.set(dummy, Tagged.initial(Tagged.NONE));
    pollsLeft.set(dummy, 1);
    head = new PaddedLong(Tagged.initial(dummy));
    tail = new PaddedLong(Tagged.initial(dummy));
  }

  @Override
  public boolean offer(E item) {
    Objects.requireNonNull(item, "item");
    int node;
    while ((node = free.pop()) == Tagged.NONE) {
      if (Tagged.tag(tail.get()) - Tagged.tag(head.get()) >= capacity) {
        return false;
      }
      Waiting.yieldCore();
    }
    items[node] = item;
    pollsLeft.setPlain(node, 2);
    // Releases the moves of head and tail past this node to a late read of its link in append or
    // poll, whose recheck of head or tail then fails.
    links.setRelease(node, Tagged.next(links.get(node), Tagged.NONE));
    append(node);
    return true;
  }

  private void append(int node) {
    while (true) {
      long last = tail.get();
      long link = links.get(Tagged.index(last));
      if (last != tail.get()) {
        continue; // The node may have been reused before its link was read.
      }
      if (Tagged.index(link) != Tagged.NONE) {
        advance(tail, last, Tagged.index(link));
      } else if (links.compareAndSet(Tagged.index(last), link, Tagged.next(link, node))) {
        // That CAS released the item to the read of the link in poll.
        advance(tail, last, node);
        return;
      }
    }
  }

  @Override
  public @Nullable E poll() {
    while (true) {
      long dummy = head.get();
      long last = tail.get();
      int first = Tagged.index(links.get(Tagged.index(dummy)));
      if (dummy != head.get()) {
        continue; // As in append.
      }
      if (first == Tagged.NONE) {
        return null;
      }
      if (Tagged.index(dummy) == Tagged.index(last)) {
        advance(tail, last, first);
      } else if (advance(head, dummy, first)) {
        E item = items[first];
        items[first] = null;
        finishWith(first);
        finishWith(Tagged.index(dummy));
        return item;
      }
    }
  }

  private static boolean advance(PaddedLong end, long seen, int node) {
    return end.compareAndSet(seen, Tagged.next(seen, node));
  }

  private void finishWith(int node) {
    if (pollsLeft.decrementAndGet(node) == 0) {
      free.push(node);
    }
  }
}
