package io.ringpipe.internal.ring.queue;

import static java.util.concurrent.TimeUnit.NANOSECONDS;

import io.ringpipe.Channel;
import io.ringpipe.MessageHandler;
import io.ringpipe.Receiver;
import io.ringpipe.Sender;
import io.ringpipe.internal.end.ReceivingEnd;
import io.ringpipe.internal.end.SendingEnd;
import io.ringpipe.internal.ring.storage.RingLayout;
import io.ringpipe.internal.ring.storage.RingState;
import io.ringpipe.internal.seat.Segment;
import io.ringpipe.internal.wait.Doorbell;
import io.ringpipe.internal.wait.Waiter;
import java.util.AbstractQueue;
import java.util.ArrayDeque;
import java.util.Collection;
import java.util.Iterator;
import java.util.Objects;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.TimeUnit;
import org.agrona.DirectBuffer;
import org.agrona.ExpandableArrayBuffer;
import org.jspecify.annotations.Nullable;

/**
 * The queue over a ring. All its threads share one producer and one consumer, and run the codec
 * outside them. Its anchor is a hold on the file with an id but no seat: that keeps the file from
 * being removed, and gives the sizes.
 */
public abstract class QueueView<T> extends AbstractQueue<T>
    implements BlockingQueue<T>, AutoCloseable {
  private static final int MAX_SPARE_COPIES = 16;

  protected final Segment anchor;
  private final RingLayout layout;
  private final RingState state;
  private final SharedEnd<Sender> producer;
  private final SharedEnd<Receiver> consumer;
  private final Runnable deadlockCheck;
  private final ArrayDeque<Copy> spareCopies = new ArrayDeque<>();

  protected QueueView(Channel<?> ring, Segment anchor, RingLayout layout) {
    this.anchor = anchor;
    this.layout = layout;
    state = new RingState(anchor, layout);
    deadlockCheck = state::requireNotHeldUpByThisThread;
    producer =
        new SharedEnd<>(
            anchor,
            Doorbell.forSpace(anchor.memory()),
            ring::sender,
            end -> ((SendingEnd) end).sendPath().detector());
    consumer =
        new SharedEnd<>(
            anchor,
            Doorbell.forData(anchor.memory()),
            ring::receiver,
            end -> ((ReceivingEnd) end).pollLoop().detector());
  }

  /** One call's message, outside the ring. */
  protected static final class Copy implements MessageHandler {
    public final ExpandableArrayBuffer bytes = new ExpandableArrayBuffer();
    public int length;

    @Override
    public void onMessage(DirectBuffer buffer, int offset, int length) {
      bytes.putBytes(0, buffer, offset, length);
      this.length = length;
    }

    static boolean send(Sender producer, Copy copy) {
      return producer.trySend(copy.bytes, 0, copy.length);
    }
  }

  private static boolean receiveOne(Receiver consumer, MessageHandler handler) {
    return consumer.poll(handler, 1) > 0;
  }

  private Copy borrow() {
    synchronized (spareCopies) {
      Copy spare = spareCopies.pollLast();
      return spare != null ? spare : new Copy();
    }
  }

  private void giveBack(Copy copy) {
    synchronized (spareCopies) {
      if (spareCopies.size() < MAX_SPARE_COPIES) {
        spareCopies.addLast(copy);
      }
    }
  }

  /** Writes a value into a copy, and returns the copy. */
  protected abstract Copy encode(T value, Copy copy);

  /** Reads a value. It throws only to refuse the message, which is then consumed all the same. */
  protected abstract T decode(DirectBuffer buffer, int offset, int length);

  @Override
  public boolean offer(T value) {
    Copy copy = borrow();
    try {
      return producer.attempt(Copy::send, encode(value, copy));
    } finally {
      giveBack(copy);
    }
  }

  @Override
  public boolean offer(T value, long timeout, TimeUnit unit) throws InterruptedException {
    Copy copy = borrow();
    try {
      return producer.await(Copy::send, encode(value, copy), unit.toNanos(timeout), deadlockCheck);
    } finally {
      giveBack(copy);
    }
  }

  @Override
  public void put(T value) throws InterruptedException {
    offer(value, Waiter.FOREVER, NANOSECONDS);
  }

  @Override
  public @Nullable T poll() {
    Copy copy = borrow();
    try {
      return consumer.attempt(QueueView::receiveOne, copy)
          ? decode(copy.bytes, 0, copy.length)
          : null;
    } finally {
      giveBack(copy);
    }
  }

  @Override
  public @Nullable T poll(long timeout, TimeUnit unit) throws InterruptedException {
    Copy copy = borrow();
    try {
      return consumer.await(QueueView::receiveOne, copy, unit.toNanos(timeout), () -> {})
          ? decode(copy.bytes, 0, copy.length)
          : null;
    } finally {
      giveBack(copy);
    }
  }

  /** Adds inside the handler, so that a value which the sink refuses stays in the ring. */
  private final class Drain implements MessageHandler {
    private final Collection<? super T> sink;
    private @Nullable RuntimeException refusal;

    Drain(Collection<? super T> sink) {
      this.sink = sink;
    }

    @Override
    public void onMessage(DirectBuffer buffer, int offset, int length) {
      T value;
      try {
        value = decode(buffer, offset, length);
      } catch (RuntimeException e) {
        // Thrown from here, it would bring the message back to every taker for ever.
        refusal = e;
        return;
      }
      sink.add(value);
    }

    boolean moveOne() {
      boolean moved = consumer.attempt(QueueView::receiveOne, this);
      if (refusal != null) {
        throw refusal;
      }
      return moved;
    }
  }

  @Override
  public T take() throws InterruptedException {
    return Objects.requireNonNull(poll(Waiter.FOREVER, NANOSECONDS));
  }

  @Override
  public int drainTo(Collection<? super T> sink) {
    // No more than the ring holds, or fast producers could keep this from ever returning.
    return drainTo(sink, layout.slots);
  }

  @Override
  public int drainTo(Collection<? super T> sink, int most) {
    if (Objects.requireNonNull(sink, "sink") instanceof QueueView<?> other
        && other.anchor.file().channelId() == anchor.file().channelId()) {
      throw new IllegalArgumentException("Cannot drain " + anchor.path() + " into itself.");
    }
    Drain drain = new Drain(sink);
    int count = 0;
    while (count < most && drain.moveOne()) {
      count++;
    }
    return count;
  }

  @Override
  public int size() {
    int size = state.size();
    producer.requireOpen();
    return size;
  }

  @Override
  public int remainingCapacity() {
    int remaining = state.remainingCapacity();
    producer.requireOpen();
    return remaining;
  }

  @Override
  public T peek() {
    throw cannotLookInside();
  }

  @Override
  public Iterator<T> iterator() {
    throw cannotLookInside();
  }

  private static UnsupportedOperationException cannotLookInside() {
    return new UnsupportedOperationException(
        "A ring's values can only be taken: another process may take them at any moment.");
  }

  @Override
  public String toString() {
    return "the queue on " + anchor.path();
  }

  @Override
  public void close() {
    try {
      producer.close();
    } finally {
      try {
        consumer.close();
      } finally {
        anchor.close();
      }
    }
  }
}
