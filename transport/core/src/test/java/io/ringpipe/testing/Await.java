package io.ringpipe.testing;

import static java.util.concurrent.TimeUnit.SECONDS;
import static org.junit.jupiter.api.Assertions.fail;

import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;

/** Waits on conditions with a deadline that only a hang can miss. */
public final class Await {
  public static final long DEADLINE_SECONDS = 60;

  private Await() {}

  public static void until(String what, BooleanSupplier condition) {
    long start = System.nanoTime();
    while (!condition.getAsBoolean()) {
      if (System.nanoTime() - start > SECONDS.toNanos(DEADLINE_SECONDS)) {
        fail("Gave up waiting until " + what);
      }
      LockSupport.parkNanos(200_000);
    }
  }
}
