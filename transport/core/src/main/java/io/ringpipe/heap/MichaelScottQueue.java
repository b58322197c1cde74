package io.ringpipe.heap;

import java.util.Objects;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;

/**
 * The linked queue of Valois and of Michael and Scott: unbounded and lock-free, for any number of
 * producers and consumers. An offer allocates a node and costs two CASes; a poll costs one. The
 * garbage collector rules out ABA.
 *
 * @param <E> the type of the items
 */
@SuppressWarnings("serial") // The private subclasses of AtomicReference are never serialised.
public final class MichaelScottQueue<E> implements HeapQueue<E> {
  /** The inherited reference is the link to the next node. */
  private static final class Node<E> extends AtomicReference<@Nullable Node<E>> {
    @Nullable E item;

    Node(@Nullable E item) {
      this.item = item;
    }
  }

  /** The padding keeps head and tail 128 bytes apart. */
  @SuppressWarnings("unused")
  private static final class End<E> extends AtomicReference<Node<E>> {
    long p0, p1, p2, p3, p4, p5, p6, p7, p8, p9, p10, p11, p12, p13;

    End(Node<E> node) {
      super(node);
    }

    Node<E> node() {
      return Objects.requireNonNull(get());
    }
  }

  /** A dummy node: the oldest item is in the node after it. It never passes the tail. */
  private final End<E> head;

  /** The last node, or the one before it. */
  private final End<E> tail;

  /** Creates an empty queue. */
  public MichaelScottQueue() {
    Node<E> dummy = new Node<>(null);
    head = new End<>(dummy);
    tail = new End<>(dummy);
  }

  @Override
  public boolean offer(E item) {
    Node<E> node = new Node<>(Objects.requireNonNull(item, "item"));
    while (true) {
      Node<E> last = tail.node();
      Node<E> next = last.get();
      if (next != null) {
        tail.compareAndSet(last, next); // Help the producer that linked it.
      } else if (last.compareAndSet(null, node)) { // Releases the item to poll's read of the link.
        tail.compareAndSet(last, node);
        return true;
      }
    }
  }

  @Override
  @SuppressWarnings("ReferenceEquality")
  public @Nullable E poll() {
    while (true) {
      Node<E> dummy = head.node();
      Node<E> first = dummy.get();
      if (first == null) {
        return null;
      }
      if (dummy == tail.node()) {
        tail.compareAndSet(dummy, first);
      } else if (head.compareAndSet(dummy, first)) {
        E item = first.item;
        first.item = null;
        // A dead node in the old generation would keep all its successors alive. Releases the moves
        // of head and tail to any late read of this link, whose CAS on either then fails.
        dummy.setRelease(dummy);
        return item;
      }
    }
  }
}
