package io.ringpipe.heap;

import static io.ringpipe.heap.ThreeIndexRing.Option.EXACT_COUNT;
import static io.ringpipe.heap.ThreeIndexRing.Option.SINGLE_PRODUCER;

import java.util.Arrays;
import java.util.stream.Stream;

/** Every queue of the package, with what the contract may ask of it. */
enum Variant {
  YPIPE(false, false, false),
  BLOCKING_YPIPE(false, false, false),
  RING(true, true, true),
  COUNTED_RING(true, true, true),
  SINGLE_PRODUCER_RING(true, false, true),
  COUNTED_SINGLE_PRODUCER_RING(true, false, true),
  MICHAEL_SCOTT(false, true, true),
  POOLED_LINKED(true, true, true),
  MUTEX_QUEUE(false, true, true),
  MUTEX_RING(true, true, true),
  CONDITION_QUEUE(false, true, true),
  CONDITION_RING(true, true, true),
  SPIN_RING(true, true, true);

  final boolean bounded;
  final boolean manyProducers;
  final boolean manyConsumers;

  Variant(boolean bounded, boolean manyProducers, boolean manyConsumers) {
    this.bounded = bounded;
    this.manyProducers = manyProducers;
    this.manyConsumers = manyConsumers;
  }

  /** The size is the capacity of a bounded queue and the chunk size of a pipe. */
  <E> HeapQueue<E> create(int size) {
    return switch (this) {
      case YPIPE -> new YPipe<>(size);
      case BLOCKING_YPIPE -> new BlockingYPipe<>(size);
      case RING -> new ThreeIndexRing<>(size);
      case COUNTED_RING -> new ThreeIndexRing<>(size, EXACT_COUNT);
      case SINGLE_PRODUCER_RING -> new ThreeIndexRing<>(size, SINGLE_PRODUCER);
      case COUNTED_SINGLE_PRODUCER_RING -> new ThreeIndexRing<>(size, SINGLE_PRODUCER, EXACT_COUNT);
      case MICHAEL_SCOTT -> new MichaelScottQueue<>();
      case POOLED_LINKED -> new PooledLinkedQueue<>(size);
      case MUTEX_QUEUE -> MutexQueue.unbounded();
      case MUTEX_RING -> MutexQueue.ring(size);
      case CONDITION_QUEUE -> ConditionQueue.unbounded();
      case CONDITION_RING -> ConditionQueue.ring(size);
      case SPIN_RING -> new SpinRing<>(size);
    };
  }

  static Stream<Variant> withBound() {
    return Arrays.stream(values()).filter(variant -> variant.bounded);
  }

  static Stream<Variant> withManyProducers() {
    return Arrays.stream(values()).filter(variant -> variant.manyProducers);
  }
}
