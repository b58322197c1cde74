package io.ringpipe.bench.run;

import static java.util.Objects.requireNonNull;

import io.ringpipe.bench.scenario.Burst;
import io.ringpipe.bench.scenario.Scenario;
import java.util.SplittableRandom;
import java.util.function.IntToDoubleFunction;
import java.util.stream.LongStream;

/** Says when each message of a turn is due, in nanoseconds from the turn's start. */
final class Schedules {
  private static final int SHORTEST_QUIET_NS = 20_000;
  private static final int LONGEST_QUIET_NS = 40_000;
  private static final long SEED = 11;

  private Schedules() {}

  static long[] of(Scenario scenario, long[] itchTimes, long durationNs) {
    double meanGapNs = 1e9 / Math.max(1, scenario.perSecond());
    SplittableRandom random = new SplittableRandom(SEED);
    return switch (scenario.measure()) {
      case ONE_WAY, JOURNAL_LATENCY -> fromGaps(durationNs, index -> meanGapNs);
      case TRICKLE, VIRTUAL -> fromGaps(durationNs, index -> meanGapNs * random.nextExponential());
      case BURSTS -> {
        Burst burst = requireNonNull(scenario.burst());
        yield fromGaps(
            durationNs,
            index ->
                index % burst.messages() == 0
                    ? random.nextInt(SHORTEST_QUIET_NS, LONGEST_QUIET_NS)
                    : burst.gapNs());
      }
      case ITCH_TIMING -> spedUp(itchTimes, durationNs);
      default -> throw new IllegalArgumentException(scenario.measure() + " has no schedule");
    };
  }

  private static long[] fromGaps(long durationNs, IntToDoubleFunction gapBefore) {
    LongStream.Builder due = LongStream.builder();
    double time = 0;
    for (int index = 1; time < durationNs; index++) {
      due.add((long) time);
      time += gapBefore.applyAsDouble(index);
    }
    return due.build().toArray();
  }

  /** Fits a whole day into one turn. */
  private static long[] spedUp(long[] times, long durationNs) {
    double scale = (double) durationNs / Math.max(1, times[times.length - 1] - times[0]);
    return LongStream.of(times).map(time -> (long) ((time - times[0]) * scale)).toArray();
  }
}
