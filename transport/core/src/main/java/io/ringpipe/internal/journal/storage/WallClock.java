package io.ringpipe.internal.journal.storage;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;

import io.ringpipe.internal.file.Environment;
import java.time.Clock;
import java.time.Instant;
import org.agrona.concurrent.NanoClock;

/** The time of day in nanoseconds, with no allocation: the monotonic clock plus an offset. */
public final class WallClock {
  private static final long NANOS_PER_MILLI = MILLISECONDS.toNanos(1);
  private static final long NANOS_PER_SECOND = SECONDS.toNanos(1);

  /** The two clocks run at one rate, so they part only when the time of day is set. */
  private static final long LARGEST_UNNOTICED_STEP_MILLIS = 2;

  private static final int SAMPLES = 3;

  private final NanoClock monotonic;
  private final Clock wall;
  private long offset;
  private long lastComparison;

  public WallClock(Environment environment) {
    monotonic = environment.clock();
    wall = environment.wallClock();
    calibrate();
  }

  /** Converts an instant. One that is centuries away becomes the nearest that fits. */
  public static long toNanos(Instant instant) {
    long limit = Long.MAX_VALUE / NANOS_PER_SECOND - 1;
    return Math.max(-limit, Math.min(limit, instant.getEpochSecond())) * NANOS_PER_SECOND
        + instant.getNano();
  }

  public long now() {
    long nanos = monotonic.nanoTime();
    if (nanos - lastComparison > NANOS_PER_MILLI) {
      compare(nanos);
    }
    return nanos + offset;
  }

  private void compare(long before) {
    long millis = wall.millis();
    lastComparison = monotonic.nanoTime();
    if (millis < (before + offset) / NANOS_PER_MILLI - LARGEST_UNNOTICED_STEP_MILLIS
        || millis > (lastComparison + offset) / NANOS_PER_MILLI + LARGEST_UNNOTICED_STEP_MILLIS) {
      calibrate();
    }
  }

  /** Keeps the sample that was least disturbed. */
  private void calibrate() {
    long shortest = Long.MAX_VALUE;
    for (int i = 0; i < SAMPLES; i++) {
      long before = monotonic.nanoTime();
      Instant instant = wall.instant();
      lastComparison = monotonic.nanoTime();
      if (lastComparison - before < shortest) {
        shortest = lastComparison - before;
        offset = toNanos(instant) - before - shortest / 2;
      }
    }
  }
}
