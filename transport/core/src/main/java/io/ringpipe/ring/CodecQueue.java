package io.ringpipe.ring;

import static java.util.concurrent.TimeUnit.NANOSECONDS;

import io.ringpipe.MessageHandler;
import io.ringpipe.internal.end.ReceivingEnd;
import io.ringpipe.internal.end.SendingEnd;
import io.ringpipe.internal.seat.Segment;
import io.ringpipe.internal.wait.Doorbell;
import io.ringpipe.internal.wait.Waiter;
import java.util.AbstractQueue;
import java.util.ArrayDeque;
import java.util.Collection;
import java.util.Iterator;
import java.util.Objects;
import java.util.concurrent.TimeUnit;
import org.agrona.DirectBuffer;
import org.agrona.ExpandableArrayBuffer;
import org.jspecify.annotations.Nullable;

/**
 * The queue over a ring. All its threads share one producer and one consumer, and run the codec
 * outside them. Its anchor is a hold on the file with an id but no seat: that keeps the file from
 * being removed, and gives the sizes.
 */
final class CodecQueue<T> extends AbstractQueue<T> implements RingQueue<T> {
  private static final int MAX_SPARE_COPIES = 16;

  private final Codec<T> codec;
  private final Segment anchor;
  private final RingLayout layout;
  private final RingState state;
  private final SharedEnd<RingProducer> producer;
  private final SharedEnd<RingConsumer> consumer;
  private final Runnable deadlockCheck;
  private final ArrayDeque<Copy> spareCopies = new ArrayDeque<>();

  CodecQueue(Ring ring, Codec<T> codec, Segment anchor, RingLayout layout) {
    this.codec = codec;
    this.anchor = anchor;
    this.layout = layout;
    state = new RingState(anchor, layout);
    deadlockCheck = state::requireNotHeldUpByThisThread;
    producer =
        new SharedEnd<>(
            anchor,
            Doorbell.forSpace(anchor.memory()),
            ring::producer,
            end -> ((SendingEnd) end).sendPath().detector());
    consumer =
        new SharedEnd<>(
            anchor,
            Doorbell.forData(anchor.memory()),
            ring::consumer,
            end -> ((ReceivingEnd) end).pollLoop().detector());
  }

  /** One call's message, outside the ring. */
  private static final class Copy implements MessageHandler {
    final ExpandableArrayBuffer bytes = new ExpandableArrayBuffer();
    int length;

    @Override
    public void onMessage(DirectBuffer buffer, int offset, int length) {
      bytes.putBytes(0, buffer, offset, length);
      this.length = length;
    }

    static boolean send(RingProducer producer, Copy copy) {
      return producer.trySend(copy.bytes, 0, copy.length);
    }
  }

  private static boolean receiveOne(RingConsumer consumer, MessageHandler handler) {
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

  private Copy encode(T value, Copy copy) {
    copy.length = codec.encode(Objects.requireNonNull(value, "A queue holds no null"), copy.bytes);
    return copy;
  }

  private T decode(DirectBuffer buffer, int offset, int length) {
    try {
      return Objects.requireNonNull(codec.decode(buffer, offset, length), "decoded value");
    } catch (RuntimeException e) {
      throw new UndecodableMessageException(
          "A message of "
              + length
              + " bytes on "
              + anchor.path()
              + " cannot be decoded ("
              + e
              + "). It was taken out of the ring. Use one codec for all who share it.",
          Codecs.BYTES.decode(buffer, offset, length),
          e);
    }
  }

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
      return consumer.attempt(CodecQueue::receiveOne, copy)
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
      return consumer.await(CodecQueue::receiveOne, copy, unit.toNanos(timeout), () -> {})
          ? decode(copy.bytes, 0, copy.length)
          : null;
    } finally {
      giveBack(copy);
    }
  }

  /** Adds inside the handler, so that a value which the sink refuses stays in the ring. */
  private final class Drain implements MessageHandler {
    private final Collection<? super T> sink;
    private @Nullable UndecodableMessageException refusal;

    Drain(Collection<? super T> sink) {
      this.sink = sink;
    }

    @Override
    public void onMessage(DirectBuffer buffer, int offset, int length) {
      T value;
      try {
        value = decode(buffer, offset, length);
      } catch (UndecodableMessageException e) {
        // Thrown from here, it would bring the message back to every taker for ever.
        refusal = e;
        return;
      }
      sink.add(value);
    }

    boolean moveOne() {
      boolean moved = consumer.attempt(CodecQueue::receiveOne, this);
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
    if (Objects.requireNonNull(sink, "sink") instanceof CodecQueue<?> other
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
