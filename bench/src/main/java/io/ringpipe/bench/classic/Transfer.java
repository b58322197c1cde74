package io.ringpipe.bench.classic;

import io.ringpipe.heap.HeapQueue;
import java.util.Arrays;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;

/**
 * One run of numbered items through a queue. It fails unless each consumer sees each producer's
 * items in order, and all that was sent arrives, by count and by checksum, even after a cut-off.
 */
final class Transfer {
  /** Tells a consumer that no more will come. */
  static final int END = -1;

  // An item is its producer's number above its own number.
  private static final int NUMBER_BITS = 25;
  private static final int MAX_ITEMS = 1 << NUMBER_BITS;
  static final int MAX_PRODUCERS = 1 << (Integer.SIZE - 1 - NUMBER_BITS);

  private final HeapQueue<Integer> queue;
  private final Integer[][] items;
  private final int consumers;
  private final Race race = new Race();
  private final AtomicInteger producing;
  private final int[] sent;
  private final AtomicLong sentLate = new AtomicLong();
  private final AtomicLong received = new AtomicLong();
  private final AtomicLong receivedChecksum = new AtomicLong();

  Transfer(HeapQueue<Integer> queue, Integer[][] items, int consumers) {
    this.queue = queue;
    this.items = items;
    this.consumers = consumers;
    producing = new AtomicInteger(items.length);
    sent = new int[items.length];
  }

  /** Boxes every producer's items in advance, so that a run allocates only what its queue does. */
  static Integer[][] items(int producers, int total) {
    if (producers < 1 || producers > MAX_PRODUCERS || total > MAX_ITEMS) {
      throw new IllegalArgumentException(
          "a run takes 1 to %d producers and up to %d items, not %d and %d"
              .formatted(MAX_PRODUCERS, MAX_ITEMS, producers, total));
    }
    Integer[][] items = new Integer[producers][];
    for (int producer = 0; producer < producers; producer++) {
      int first = producer << NUMBER_BITS;
      items[producer] = new Integer[(total + producer) / producers];
      Arrays.setAll(items[producer], number -> first + number);
    }
    return items;
  }

  void run(long cutOffNanos, Tally tally) throws InterruptedException {
    for (int i = 0; i < consumers; i++) {
      race.add(this::consume);
    }
    for (int i = 0; i < items.length; i++) {
      int producer = i;
      race.add(() -> produce(producer));
    }
    long nanos = race.run(cutOffNanos);
    verify();
    long planned = Arrays.stream(items).mapToLong(own -> own.length).sum();
    tally.addRun(planned, received.get(), nanos);
    if (received.get() < planned) {
      tally.lateDone += sentLate.get();
      tally.lateNanos += race.lateNanos();
    }
  }

  private void produce(int producer) throws InterruptedException {
    Integer[] own = items[producer];
    int count = 0;
    int early = 0;
    for (; count < own.length; count++) {
      if (!race.isLate()) {
        early++;
      } else if (race.isCutOff()) {
        break;
      }
      queue.put(own[count]);
    }
    sentLate.addAndGet(count - early);
    sent[producer] = count;
    if (producing.decrementAndGet() == 0) {
      for (int i = 0; i < consumers; i++) {
        queue.put(END);
      }
    }
  }

  private void consume() throws InterruptedException {
    int[] latest = new int[items.length];
    Arrays.fill(latest, -1);
    long count = 0;
    long checksum = 0;
    for (int item = queue.take(); item != END; item = queue.take()) {
      int producer = item >>> NUMBER_BITS;
      if (item <= latest[producer]) {
        throw new IllegalStateException("item " + item + " came after " + latest[producer]);
      }
      latest[producer] = item;
      count++;
      checksum += scramble(item);
    }
    received.addAndGet(count);
    receivedChecksum.addAndGet(checksum);
  }

  private void verify() {
    long count = 0;
    long checksum = 0;
    for (int producer = 0; producer < sent.length; producer++) {
      count += sent[producer];
      for (int number = 0; number < sent[producer]; number++) {
        checksum += scramble((producer << NUMBER_BITS) + number);
      }
    }
    if (count != received.get()) {
      throw new IllegalStateException(count + " items were sent, but " + received + " arrived");
    }
    if (checksum != receivedChecksum.get()) {
      throw new IllegalStateException("the items that arrived are not those that were sent");
    }
  }

  /** Not linear, so that two wrong items do not cancel out in the sum. */
  private static long scramble(int item) {
    long product = (item + 1L) * 0x9E3779B97F4A7C15L;
    return product ^ (product >>> 29);
  }
}
