package io.ringpipe.internal.end;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertInstanceOf;
import static org.junit.jupiter.api.Assertions.assertNotSame;
import static org.junit.jupiter.api.Assertions.assertNull;

import io.ringpipe.internal.os.AsymmetricFence;
import io.ringpipe.testing.Background;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

@Timeout(120)
class BiasedLockTest {
  private static final int ROUNDS = 300_000;

  private BiasedLock lock = new BiasedLock();
  private long count;

  private Void increment(int times) {
    for (int i = 0; i < times; i++) {
      BiasedLock.Hold hold = i % 2 == 0 ? null : lock.tryLock();
      hold = hold != null ? hold : lock.lock();
      count++;
      lock.unlock(hold);
    }
    return null;
  }

  @Test
  void aBiasedHolderKeepsOthersOut() throws Exception {
    BiasedLock.Hold common = lock.lock();
    assertNull(Background.start(lock::tryLock).result());
    lock.unlock(common);
    increment(5000);
    BiasedLock.Hold biased = lock.lock();
    assertNotSame(common, biased);
    // The first try revokes the bias, and the holder must still keep out those that follow.
    assertNull(Background.start(lock::tryLock).result());
    assertNull(Background.start(lock::tryLock).result());
    Background<Void> other = Background.start(() -> increment(1)).awaitAsleep();
    assertEquals(5000, count);
    lock.unlock(biased);
    other.result();
    assertEquals(5001, count);
  }

  @Test
  void aFenceThatFailsLeavesTheLockFreeAndIsMadeAgain() throws Exception {
    AtomicInteger fences = new AtomicInteger();
    lock =
        new BiasedLock(
            () -> {
              if (fences.incrementAndGet() <= 2) {
                throw new ArithmeticException();
              }
              AsymmetricFence.heavy();
            });
    increment(5000);
    assertInstanceOf(ArithmeticException.class, Background.start(lock::lock).failure());
    assertInstanceOf(ArithmeticException.class, Background.start(lock::tryLock).failure());
    Background.start(() -> increment(1)).result();
    assertEquals(3, fences.get());
    assertEquals(5001, count);
  }

  @Test
  void noIncrementIsLostWhileTheBiasMoves() throws Exception {
    List<Background<Void>> threads =
        Stream.generate(() -> Background.start(() -> increment(ROUNDS))).limit(3).toList();
    for (Background<Void> thread : threads) {
      thread.result();
    }
    assertEquals(3 * ROUNDS, count);
  }
}
