package io.ringpipe.bench.classic;

import static io.ringpipe.heap.ThreeIndexRing.Option.EXACT_COUNT;
import static io.ringpipe.heap.ThreeIndexRing.Option.NO_YIELD;
import static io.ringpipe.heap.ThreeIndexRing.Option.SINGLE_PRODUCER;

import io.ringpipe.heap.BlockingYPipe;
import io.ringpipe.heap.ConditionQueue;
import io.ringpipe.heap.HeapQueue;
import io.ringpipe.heap.MichaelScottQueue;
import io.ringpipe.heap.MutexQueue;
import io.ringpipe.heap.PooledLinkedQueue;
import io.ringpipe.heap.SpinRing;
import io.ringpipe.heap.ThreeIndexRing;
import io.ringpipe.heap.YPipe;
import java.util.Queue;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.BlockingQueue;
import org.jctools.queues.MpmcArrayQueue;
import org.jctools.queues.SpscArrayQueue;
import org.jctools.queues.SpscUnboundedArrayQueue;
import org.jspecify.annotations.Nullable;

/**
 * The queues of the experiments. Those with a wake-up of their own use it; all others, JCTools'
 * too, wait in {@link HeapQueue}'s default way.
 */
public enum Contender implements Labelled {
  YPIPE("ypipe"),
  YPIPE_CHUNK_1("ypipe, chunks of 1"),
  YPIPE_CHUNK_10("ypipe, chunks of 10"),
  YPIPE_CHUNK_10000("ypipe, chunks of 10,000"),
  YPIPE_EACH_POLLING("ypipe, flush per item, polling"),
  YPIPE_EACH_CONDITION("ypipe, flush per item, condition"),
  YPIPE_BATCH_POLLING("ypipe, flush per 100, polling"),
  YPIPE_BATCH_CONDITION("ypipe, flush per 100, condition"),
  RING("ring"),
  RING_SINGLE_PRODUCER("ring, single producer"),
  RING_COUNTED("ring, exact count"),
  RING_NO_YIELD("ring, no yield"),
  LINKED("linked (Michael-Scott)"),
  POOLED("pooled linked"),
  MUTEX("mutex queue"),
  BLOCKING("blocking queue"),
  BLOCKING_RING("blocking ring"),
  MUTEX_RING("mutex ring"),
  SPIN_RING("spin-flag ring"),
  JCTOOLS_SPSC("JCTools SpscArrayQueue"),
  JCTOOLS_SPSC_UNBOUNDED("JCTools SpscUnboundedArrayQueue"),
  JCTOOLS_MPMC("JCTools MpmcArrayQueue"),
  ARRAY_BLOCKING("ArrayBlockingQueue");

  private static final int CHUNK = 10_000;
  private static final int BATCH = 100;

  private final String label;

  Contender(String label) {
    this.label = label;
  }

  @Override
  public String label() {
    return label;
  }

  /** Unbounded queues ignore the capacity, and JCTools rounds it up to a power of two. */
  HeapQueue<Integer> create(int capacity) {
    return switch (this) {
      case YPIPE_CHUNK_1 -> new YPipe<>(1);
      case YPIPE_CHUNK_10 -> new YPipe<>(10);
      case YPIPE, YPIPE_CHUNK_10000, YPIPE_EACH_POLLING -> new YPipe<>(CHUNK);
      case YPIPE_EACH_CONDITION -> new BlockingYPipe<>(CHUNK);
      case YPIPE_BATCH_POLLING -> new Batching(new YPipe<>(CHUNK));
      case YPIPE_BATCH_CONDITION -> new Batching(new BlockingYPipe<>(CHUNK));
      case RING -> new ThreeIndexRing<>(capacity);
      case RING_SINGLE_PRODUCER -> new ThreeIndexRing<>(capacity, SINGLE_PRODUCER);
      case RING_COUNTED -> new ThreeIndexRing<>(capacity, EXACT_COUNT);
      case RING_NO_YIELD -> new ThreeIndexRing<>(capacity, NO_YIELD);
      case LINKED -> new MichaelScottQueue<>();
      case POOLED -> new PooledLinkedQueue<>(capacity);
      case MUTEX -> MutexQueue.unbounded();
      case BLOCKING -> ConditionQueue.unbounded();
      case BLOCKING_RING -> ConditionQueue.ring(capacity);
      case MUTEX_RING -> MutexQueue.ring(capacity);
      case SPIN_RING -> new SpinRing<>(capacity);
      case JCTOOLS_SPSC -> new Polled(new SpscArrayQueue<>(capacity));
      case JCTOOLS_SPSC_UNBOUNDED -> new Polled(new SpscUnboundedArrayQueue<>(CHUNK));
      case JCTOOLS_MPMC -> new Polled(new MpmcArrayQueue<>(capacity));
      case ARRAY_BLOCKING -> new Blocking(new ArrayBlockingQueue<>(capacity));
    };
  }

  private static class Polled implements HeapQueue<Integer> {
    private final Queue<Integer> queue;

    Polled(Queue<Integer> queue) {
      this.queue = queue;
    }

    @Override
    public boolean offer(Integer item) {
      return queue.offer(item);
    }

    @Override
    public @Nullable Integer poll() {
      return queue.poll();
    }
  }

  private static final class Blocking extends Polled {
    private final BlockingQueue<Integer> blocking;

    Blocking(BlockingQueue<Integer> blocking) {
      super(blocking);
      this.blocking = blocking;
    }

    @Override
    public void put(Integer item) throws InterruptedException {
      blocking.put(item);
    }

    @Override
    public Integer take() throws InterruptedException {
      return blocking.take();
    }
  }

  /** Batches by the item's own number: a count kept here would share a line with the reader. */
  private record Batching(YPipe<Integer> pipe) implements HeapQueue<Integer> {
    @Override
    public boolean offer(Integer item) {
      pipe.write(item, false);
      if (item == Transfer.END || item % BATCH == BATCH - 1) {
        pipe.flush();
      }
      return true;
    }

    @Override
    public @Nullable Integer poll() {
      return pipe.poll();
    }

    @Override
    public Integer take() throws InterruptedException {
      return pipe.take();
    }
  }
}
