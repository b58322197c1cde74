package io.ringpipe.internal.os;

import static java.util.concurrent.TimeUnit.DAYS;
import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.ringpipe.testing.Await;
import io.ringpipe.testing.Background;
import java.nio.ByteBuffer;
import java.util.Arrays;
import org.agrona.BufferUtil;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

@Timeout(value = 120, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class FutexGroupTest {
  private static final int LAST = FutexGroup.MAX_WORDS - 1;

  private final ByteBuffer words = ByteBuffer.allocateDirect(FutexGroup.MAX_WORDS * Integer.BYTES);
  private final FutexGroup group = new FutexGroup(FutexGroup.MAX_WORDS);

  private long address(int index) {
    return BufferUtil.address(words) + (long) index * Integer.BYTES;
  }

  @BeforeEach
  void watchEveryWord() {
    assumeTrue(!Os.PORTABLE);
    String[] release = System.getProperty("os.version").split("\\D+", 3);
    int[] kernel = {Integer.parseInt(release[0]), Integer.parseInt(release[1])};
    assumeTrue(Arrays.compare(kernel, new int[] {5, 16}) >= 0, "futex_waitv needs Linux 5.16");
    for (int i = 0; i <= LAST; i++) {
      group.set(i, address(i), 0);
    }
  }

  @Test
  void aWakeOnAnyWordEndsTheSleep() throws Exception {
    Background<Boolean> sleep = Background.start(() -> group.await(DAYS.toNanos(1))).awaitAsleep();
    Await.until(
        "the sleeper wakes",
        () -> {
          Futex.wake(address(LAST), 1);
          return sleep.isDone();
        });
    assertTrue(sleep.result());
  }

  @Test
  void aChangedWordPreventsTheSleep() {
    words.putInt(LAST * Integer.BYTES, -1);
    assertTrue(group.await(DAYS.toNanos(1)));
  }

  @Test
  void aSleepLastsItsTime() {
    long start = System.nanoTime();
    assertTrue(group.await(MILLISECONDS.toNanos(5)));
    assertTrue(System.nanoTime() - start >= MILLISECONDS.toNanos(5));
  }

  @Test
  void aRefusalIsReportedSoThatTheCallerCanFallBack() {
    group.set(0, address(0) + 1, 0);
    assertFalse(group.await(DAYS.toNanos(1)));
  }
}
