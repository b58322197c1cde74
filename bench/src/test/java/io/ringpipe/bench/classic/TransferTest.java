package io.ringpipe.bench.classic;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.MINUTES;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.ringpipe.heap.HeapQueue;
import io.ringpipe.heap.MichaelScottQueue;
import java.util.List;
import java.util.concurrent.locks.LockSupport;
import java.util.function.IntFunction;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class TransferTest {
  private static final long PATIENT = MINUTES.toNanos(1);

  private final Tally tally = new Tally();

  @ParameterizedTest
  @EnumSource
  void everyContenderDeliversAWholeRun(Contender contender) throws Exception {
    new Transfer(contender.create(256), Transfer.items(1, 1_234), 1).run(PATIENT, tally);
    assertEquals(List.of(1_234L, 1_234L), List.of(tally.planned, tally.done));
  }

  @Test
  void producersShareAnUnevenTotal() throws Exception {
    new Transfer(new MichaelScottQueue<>(), Transfer.items(7, 1_000), 3).run(PATIENT, tally);
    assertEquals(1_000, tally.done);
  }

  @Test
  void aLostItemFailsTheRun() {
    assertFails(
        "100 items were sent, but 99 arrived", item -> item == 7 ? List.of() : List.of(item));
  }

  @Test
  void aRepeatedItemFailsTheRun() {
    assertFails("item 7 came after 7", item -> item == 7 ? List.of(7, 7) : List.of(item));
  }

  @Test
  void swappedItemsFailTheRun() {
    assertFails("item 0 came after 1", item -> List.of(item < 0 ? item : item ^ 1));
  }

  @Test
  void aChangedItemFailsTheRun() {
    assertFails("not those that were sent", item -> List.of(item == 99 ? 100 : item));
  }

  @Test
  void aCollapsedRunIsCutOffAndStillVerified() throws Exception {
    HeapQueue<Integer> crawling =
        tampered(
            item -> {
              LockSupport.parkNanos(MILLISECONDS.toNanos(1));
              return List.of(item);
            });
    new Transfer(crawling, Transfer.items(2, 200_000), 2).run(MILLISECONDS.toNanos(20), tally);
    assertEquals(200_000, tally.planned);
    assertTrue(tally.done < tally.planned);
    assertTrue(tally.lateNanos >= MILLISECONDS.toNanos(5));
  }

  private void assertFails(String message, IntFunction<List<Integer>> tamper) {
    Transfer transfer = new Transfer(tampered(tamper), Transfer.items(1, 100), 1);
    var failure = assertThrows(IllegalStateException.class, () -> transfer.run(PATIENT, tally));
    assertTrue(failure.getMessage().endsWith(message), failure.getMessage());
  }

  private static HeapQueue<Integer> tampered(IntFunction<List<Integer>> tamper) {
    HeapQueue<Integer> queue = new MichaelScottQueue<>();
    return new HeapQueue<>() {
      @Override
      public boolean offer(Integer item) {
        return tamper.apply(item).stream().allMatch(queue::offer);
      }

      @Override
      public Integer poll() {
        return queue.poll();
      }
    };
  }
}
