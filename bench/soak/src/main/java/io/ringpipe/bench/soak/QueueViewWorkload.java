package io.ringpipe.bench.soak;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import io.ringpipe.ring.Codec;
import io.ringpipe.ring.Ring;
import io.ringpipe.ring.RingQueue;
import java.util.Collections;
import org.agrona.concurrent.UnsafeBuffer;

/** Puts to a ring's queue view, or takes from it on several threads. */
final class QueueViewWorkload extends Workload {
  private static final int TAKERS = 3;

  private final Ring ring;

  QueueViewWorkload(Ring ring, Ledger ledger, int end, long seed) {
    super(ledger, end, seed);
    this.ring = ring.waiting(chooseWaiting());
  }

  @Override
  void run(long first) throws InterruptedException {
    try (RingQueue<byte[]> queue = ring.queue(Codec.bytes())) {
      ledger.record(end, Event.OPENED, first, 0);
      if (Subject.QUEUE_VIEW.sends(end)) {
        put(queue, first);
      } else {
        runInParallel(Collections.<Task>nCopies(TAKERS, () -> take(queue)));
      }
    }
  }

  private void put(RingQueue<byte[]> queue, long first) throws InterruptedException {
    for (long number = first; awaitTurnToSend(); number++) {
      byte[] value = Message.toBytes(end, number, salt);
      ledger.record(end, Event.OFFERED, number, 0);
      if (oneIn(2) || !queue.offer(value)) {
        queue.put(value);
      }
      ledger.record(end, Event.SENT, number, 0);
    }
  }

  private void take(RingQueue<byte[]> queue) throws InterruptedException {
    for (long turn = 0; !stopped; turn++) {
      ledger.record(end, Event.TAKING, 0, 0);
      byte[] value = turn % 3 == 0 ? queue.poll() : queue.poll(20, MILLISECONDS);
      if (value == null) {
        ledger.record(end, Event.TOOK_NOTHING, 0, 0);
        continue;
      }
      UnsafeBuffer buffer = new UnsafeBuffer(value);
      if (Message.isWhole(buffer, 0, value.length)) {
        ledger.record(end, Event.HANDLED, Message.sequence(buffer, 0), Message.sender(buffer, 0));
      } else {
        ledger.record(end, Event.TORN, value.length, 0);
      }
    }
  }
}
