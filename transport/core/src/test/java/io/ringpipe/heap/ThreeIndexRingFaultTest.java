package io.ringpipe.heap;

import static io.ringpipe.heap.ThreeIndexRing.Option.EXACT_COUNT;
import static io.ringpipe.heap.ThreeIndexRing.Option.NO_YIELD;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertNull;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * The faults of published versions of the ring. The test's thread plays a stalled participant by
 * making the steps of an offer or a poll one by one. {@link LinearizabilityTest} has the faults
 * that need a stall within a step.
 */
@Timeout(value = 120, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class ThreeIndexRingFaultTest {
  private final ThreeIndexRing<String> ring = new ThreeIndexRing<>(2);

  @Test
  void aStalledCasFailsOnEveryLaterLap() {
    for (int i = 0; i < 12; i++) {
      assertTrue(ring.offer("a"));
      assertEquals("a", ring.poll());
      assertFalse(ring.claim(0));
      assertFalse(ring.takeAt(0));
    }
  }

  @ParameterizedTest
  @ValueSource(longs = {(1L << 31) - 4, (1L << 32) - 4})
  void positionsOutgrowThirtyTwoBits(long first) {
    ThreeIndexRing<Integer> old = new ThreeIndexRing<>(3, first, List.of());
    for (int i = 0; i < 12; i += 3) {
      assertTrue(old.offer(i) && old.offer(i + 1) && old.offer(i + 2));
      assertFalse(old.offer(-1));
      assertEquals(3, old.size());
      assertEquals(List.of(i, i + 1, i + 2), List.of(old.poll(), old.poll(), old.poll()));
      assertFalse(old.claim(first + i + 3 - (1L << 32)), "a CAS from 2^32 items ago");
    }
  }

  @Test
  void aClaimedSlotIsNotReadBeforeItsCommit() {
    assertTrue(ring.claim(0));
    assertNull(ring.poll());
    assertEquals(0, ring.size());
    ring.commit(0, "a");
    assertEquals("a", ring.poll());
  }

  @Test
  void aProducerYieldsUntilItsTurnAndStrandsNothing() throws Exception {
    assertTrue(ring.claim(0));
    Worker<Boolean> second = new Worker<>(() -> ring.offer("second"));
    second.awaitIn("yield");
    assertNull(ring.poll());
    ring.commit(0, "first");
    assertTrue(second.result());
    assertEquals("first", ring.poll());
    assertEquals("second", ring.poll());
  }

  @Test
  void withoutTheYieldAProducerSpinsUntilItsTurn() throws Exception {
    ThreeIndexRing<String> spinning = new ThreeIndexRing<>(2, NO_YIELD);
    assertTrue(spinning.claim(0));
    Worker<Boolean> second = new Worker<>(() -> spinning.offer("second"));
    try {
      for (int sample = 0; sample < 20; sample++) {
        second.awaitIn("commit");
        assertFalse(second.isIn("yield"));
      }
    } finally {
      spinning.commit(0, "first");
    }
    assertTrue(second.result());
    assertEquals(List.of("first", "second"), List.of(spinning.poll(), spinning.poll()));
  }

  @Test
  void aLateClearDoesNotWipeOutTheNextLapsItem() throws Exception {
    // The same object both times, so that clearing by CAS would not pass either.
    ThreeIndexRing<String> oneSlot = new ThreeIndexRing<>(1);
    oneSlot.offer("same");
    assertTrue(oneSlot.takeAt(0));
    Worker<Boolean> nextLap = new Worker<>(() -> oneSlot.offer("same"));
    nextLap.awaitIn("yield");
    oneSlot.clear(0);
    assertTrue(nextLap.result());
    assertEquals("same", oneSlot.poll());
  }

  @Test
  void theCountNeverExceedsTheCapacity() {
    ThreeIndexRing<String> counted = new ThreeIndexRing<>(3, EXACT_COUNT);
    assertTrue(counted.offer("a") && counted.offer("b") && counted.offer("c"));
    assertTrue(counted.takeAt(0));
    assertTrue(counted.offer("d"));
    assertEquals(3, counted.size());
    counted.clear(0);
    assertEquals(3, counted.size());
  }
}
