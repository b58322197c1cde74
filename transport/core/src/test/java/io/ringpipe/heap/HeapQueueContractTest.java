package io.ringpipe.heap;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertInstanceOf;
import static org.junit.jupiter.api.Assertions.assertNull;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import com.sun.management.ThreadMXBean;
import java.lang.management.ManagementFactory;
import java.lang.ref.WeakReference;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.Queue;
import java.util.Random;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.MethodSource;

/** What {@link HeapQueue} promises, checked on every implementation. */
@Timeout(value = 120, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class HeapQueueContractTest {
  private static final String BOUNDED = "io.ringpipe.heap.Variant#withBound";
  private static final int END = -1;

  @ParameterizedTest
  @EnumSource
  void behavesAsAPlainQueueOnOneThread(Variant variant) {
    Random random = new Random(1);
    for (int size : new int[] {1, 2, 3, 8, 1000}) {
      HeapQueue<Integer> queue = variant.create(size);
      Queue<Integer> model = new ArrayDeque<>();
      for (int step = 0; step < 12_000; step++) {
        boolean filling = step / 3000 % 2 == 0;
        if (random.nextInt(10) < (filling ? 8 : 2)) {
          boolean room = !variant.bounded || model.size() < size;
          assertEquals(room && model.add(step), queue.offer(step));
        } else {
          assertEquals(model.poll(), queue.poll());
        }
        if (queue instanceof ThreeIndexRing<Integer> ring) {
          assertEquals(model.size(), ring.size());
        }
      }
    }
  }

  @ParameterizedTest
  @EnumSource
  void refusesNullAndStaysUsable(Variant variant) {
    HeapQueue<String> queue = variant.create(1);
    assertThrows(NullPointerException.class, () -> queue.offer(null));
    assertTrue(queue.offer("a"));
    assertThrows(NullPointerException.class, () -> queue.put(null));
    assertEquals("a", queue.poll());
    assertNull(queue.poll());
  }

  @ParameterizedTest
  @MethodSource(BOUNDED)
  void refusesAnImpossibleCapacity(Variant variant) {
    for (int capacity : new int[] {0, -1, (1 << 30) + 1}) {
      var error = assertThrows(IllegalArgumentException.class, () -> variant.create(capacity));
      assertEquals("capacity must be from 1 to 1073741824, but is " + capacity, error.getMessage());
    }
  }

  @ParameterizedTest
  @EnumSource
  void keepsNoReferenceToATakenItem(Variant variant) {
    HeapQueue<Object> queue = variant.create(4);
    queue.offer(new Object());
    WeakReference<Object> taken = new WeakReference<>(queue.poll());
    Worker.await(
        "the item is collected",
        () -> {
          System.gc();
          return taken.refersTo(null);
        });
    assertNull(queue.poll()); // Also keeps the queue reachable until here.
  }

  @ParameterizedTest
  @EnumSource(mode = EnumSource.Mode.EXCLUDE, names = "MICHAEL_SCOTT")
  void allocatesNothingWhileTheReaderKeepsUp(Variant variant) throws Exception {
    ThreadMXBean threads = (ThreadMXBean) ManagementFactory.getThreadMXBean();
    HeapQueue<String> queue = variant.create(16);
    long allocated = 0;
    for (int round = 0; round < 2; round++) { // The first links call sites and makes the spare.
      long before = threads.getCurrentThreadAllocatedBytes();
      for (int i = 0; i < 50_000; i++) {
        queue.put("a");
        queue.take();
      }
      allocated = threads.getCurrentThreadAllocatedBytes() - before;
    }
    assertTrue(allocated < 10_000, allocated + " bytes for 50,000 items");
  }

  @ParameterizedTest
  @EnumSource
  void aConsumerWaitsUntilTimeoutInterruptOrItem(Variant variant) throws Exception {
    HeapQueue<String> queue = variant.create(1);
    assertNull(queue.poll(Long.MIN_VALUE, SECONDS));
    long start = System.nanoTime();
    assertNull(queue.poll(5, MILLISECONDS));
    assertTrue(System.nanoTime() - start >= MILLISECONDS.toNanos(5));

    assertInterruptible(new Worker<>(queue::take));

    Worker<String> untimed = new Worker<>(queue::take);
    untimed.awaitIn("park");
    queue.offer("a");
    assertEquals("a", untimed.result());

    Worker<String> timed = new Worker<>(() -> queue.poll(1000, SECONDS));
    timed.awaitIn("park");
    queue.put("b");
    assertEquals("b", timed.result());
  }

  @ParameterizedTest
  @MethodSource(BOUNDED)
  void aProducerWaitsUntilTimeoutInterruptOrRoom(Variant variant) throws Exception {
    HeapQueue<String> queue = variant.create(1);
    queue.put("a");
    long start = System.nanoTime();
    assertFalse(queue.offer("late", 5, MILLISECONDS));
    assertTrue(System.nanoTime() - start >= MILLISECONDS.toNanos(5));

    assertInterruptible(new Worker<>(() -> queue.offer("interrupted", 1000, SECONDS)));

    Worker<Boolean> producer = new Worker<>(() -> queue.offer("b", 1000, SECONDS));
    producer.awaitIn("park");
    assertEquals("a", queue.poll());
    assertTrue(producer.result());
    assertEquals("b", queue.poll());
    assertNull(queue.poll());
  }

  private static void assertInterruptible(Worker<?> waiter) {
    waiter.awaitIn("park");
    waiter.thread.interrupt();
    var failure = assertThrows(ExecutionException.class, waiter::result);
    assertInstanceOf(InterruptedException.class, failure.getCause());
  }

  @ParameterizedTest
  @EnumSource
  void deliversEachItemOnceAndInOrderPerProducer(Variant variant) throws Exception {
    transfer(variant, 64, 3_000);
  }

  @Tag("long")
  @Timeout(value = 600, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
  @ParameterizedTest
  @EnumSource
  void deliversManyItemsThroughSmallAndLargeQueues(Variant variant) throws Exception {
    transfer(variant, 2, 20_000);
    transfer(variant, 1000, 500_000);
  }

  private static void transfer(Variant variant, int size, int itemsEach) throws Exception {
    HeapQueue<Integer> queue = variant.create(size);
    int producerCount = variant.manyProducers ? 3 : 1;
    AtomicInteger lastPut = new AtomicInteger(-1);
    List<Worker<?>> producers = new ArrayList<>();
    List<Worker<BitSet>> consumers = new ArrayList<>();
    for (int i = 0; i < (variant.manyConsumers ? 3 : 1); i++) {
      consumers.add(new Worker<>(() -> consume(queue, producerCount, itemsEach)));
    }
    for (int i = 0; i < producerCount; i++) {
      int first = i * itemsEach;
      producers.add(new Worker<>(() -> produce(queue, first, itemsEach, lastPut)));
    }
    for (Worker<?> producer : producers) {
      awaitWhileItemsMove(producer, lastPut);
    }
    for (int i = 0; i < consumers.size(); i++) {
      queue.put(END);
    }
    BitSet all = new BitSet();
    for (Worker<BitSet> consumer : consumers) {
      assertFalse(all.intersects(consumer.result()), "two consumers took the same item");
      all.or(consumer.result());
    }
    assertEquals(producerCount * itemsEach, all.cardinality());
    assertNull(queue.poll());
  }

  /** On a busy machine a ring's producers queue behind a preempted one. That is slow, not stuck. */
  private static void awaitWhileItemsMove(Worker<?> producer, AtomicInteger lastPut)
      throws Exception {
    while (producer.thread.isAlive()) {
      int seen = lastPut.get();
      Worker.await("an item is put", () -> lastPut.get() != seen || !producer.thread.isAlive());
      producer.thread.join(1000);
    }
    producer.result();
  }

  private static Void produce(HeapQueue<Integer> queue, int first, int count, AtomicInteger lastPut)
      throws Exception {
    for (int item = first; item < first + count; item++) {
      queue.put(item);
      lastPut.setOpaque(item); // Opaque, so that it adds no fence that could hide a race.
    }
    return null;
  }

  private static BitSet consume(HeapQueue<Integer> queue, int producers, int itemsEach)
      throws Exception {
    BitSet taken = new BitSet();
    int[] latest = new int[producers];
    Arrays.fill(latest, -1);
    for (int item = queue.take(); item != END; item = queue.take()) {
      assertTrue(item > latest[item / itemsEach], "an item came twice or out of order");
      latest[item / itemsEach] = item;
      taken.set(item);
    }
    return taken;
  }
}
