package io.ringpipe.internal.wait;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.util.SplittableRandom;
import java.util.function.LongSupplier;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class SpinPolicyTest {
  private static final int WAITS = 100_000;

  private final SpinPolicy policy = new SpinPolicy();
  private final SplittableRandom random = new SplittableRandom(7);

  /** Runs waits of the given lengths, and returns the share that ended in the spin. */
  private double shareSpunThrough(int waits, LongSupplier nanos) {
    int spun = 0;
    for (int i = 0; i < waits; i++) {
      policy.beginLongWait();
      spun += policy.keepsSpinning(nanos.getAsLong()) ? 1 : 0;
    }
    return (double) spun / waits;
  }

  private LongSupplier randomGaps(long meanNanos) {
    return () -> (long) (meanNanos * random.nextExponential());
  }

  @Test
  void denseTrafficIsMetSpinning() {
    assertTrue(shareSpunThrough(WAITS, randomGaps(10_000)) > 0.98);
  }

  @ParameterizedTest
  @ValueSource(longs = {100_000, 1_000_000})
  void aTrickleIsHardlySpunFor(long meanNanos) {
    LongSupplier gaps = randomGaps(meanNanos);
    long spunNanos = 0;
    for (int i = 0; i < WAITS; i++) {
      long gap = gaps.getAsLong();
      policy.beginLongWait();
      spunNanos += policy.keepsSpinning(0) ? Math.min(gap, SpinPolicy.LONG_SPIN_NANOS) : 0;
      policy.keepsSpinning(gap);
    }
    assertTrue(spunNanos / WAITS < 1000, spunNanos / WAITS + " ns of spinning for each wait");
  }

  @Test
  void spinningComesBackWithTheTraffic() {
    shareSpunThrough(WAITS, () -> 1_000_000);
    shareSpunThrough(200, () -> 30_000);
    assertEquals(1.0, shareSpunThrough(1000, () -> 30_000));
  }

  @Test
  void oneLongPauseDoesNotStopTheSpinning() {
    shareSpunThrough(1, () -> 1_000_000_000);
    assertEquals(1.0, shareSpunThrough(10, () -> 30_000));
  }

  @Test
  void itYieldsOnlyWhileOthersWantTheCore() {
    assertFalse(policy.yields());
    shareSpunThrough(1, () -> 1_000_000);
    for (int i = 0; i < 100; i++) {
      assertTrue(policy.yields());
      policy.yielded(20_000);
    }
    for (int i = 0; i < 100 && policy.yields(); i++) {
      policy.yielded(400);
    }
    assertFalse(policy.yields());
  }
}
