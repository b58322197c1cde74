package io.ringpipe.internal.wait;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

/**
 * Finds out by trial whether a receiver is faster in streaming mode, where it trades latency for
 * rate. A saturated stream gains by that, and requests in flight lose, but the two look alike from
 * one poll. So this times periods of messages, and now and then runs a few in the other mode.
 *
 * <p>A sender that gets hundreds of messages ahead in each delay is not waiting for replies. That
 * settles the matter without a trial, whose few periods are noisy and cost a stream its rate.
 */
final class StreamDetector {
  /** A period ends after this many cache lines, counting one for a short message. */
  static final int LINES_PER_PERIOD = 8192;

  /** Traffic whose periods take longer is not saturated, and is never delayed, even on trial. */
  static final long SLOWEST_PERIOD_NANOS = MILLISECONDS.toNanos(3);

  /** More requests than this are seldom in flight. */
  static final int MESSAGES_FAR_AHEAD = 320;

  private static final int TIMED_PERIODS = 4;
  private static final int LONGEST_LAP_PERIODS = 32;
  private static final int FEWEST_PERIODS_BETWEEN_TRIALS = 4;
  private static final int MOST_PERIODS_BETWEEN_TRIALS = 4096;
  private static final int BACKOFF = 4;
  private static final int PERIODS_THAT_SHOW_A_CHANGE = 16;

  /** Latency wins a tie: streaming must be this many times faster. */
  private static final double STREAMING_HANDICAP = 1.05;

  /** Two costs that differ by this factor differ by more than noise. */
  private static final double CLEAR_DIFFERENCE = 1.6;

  private final int periodsPerTrial;

  /** The nanoseconds per line of the last periods. */
  private final double[] costs = new double[TIMED_PERIODS];

  private boolean saturated;
  private boolean prefersStreaming;
  private boolean makesTrials = true;
  private long periodStart;
  private int periods;

  /** The periods of the running trial so far, or -1. */
  private int trialPeriods = -1;

  /** The preferred mode's cost when the last trial began or was won. */
  private double referenceCost;

  private int periodsUnlikeReference;
  private int periodsFarAhead;
  private int periodsBetweenTrials = FEWEST_PERIODS_BETWEEN_TRIALS;
  private int periodsUntilTrial = FEWEST_PERIODS_BETWEEN_TRIALS;

  /** A mode shows its effect only when the sender reuses its lines, so a trial outlasts a lap. */
  StreamDetector(long now, long linesPerLap) {
    periodStart = now;
    periodsPerTrial =
        TIMED_PERIODS
            + (int) Math.min(LONGEST_LAP_PERIODS, 1 + (linesPerLap - 1) / LINES_PER_PERIOD);
  }

  void alwaysPreferStreaming() {
    prefersStreaming = true;
    makesTrials = false;
  }

  boolean isStreaming() {
    return saturated && prefersStreaming == (trialPeriods < 0);
  }

  /** Ends streaming without waiting for the period's end, if the traffic has slowed down. */
  void checkPace(long now) {
    if (now - periodStart > SLOWEST_PERIOD_NANOS) {
      noteSlack();
    }
  }

  /** Notes that the sender is not saturated. A preference or a trial resumes when it is again. */
  void noteSlack() {
    saturated = false;
  }

  /** Notes, before a period ends, how far the sender got ahead in it on average. */
  void noteLead(long messages) {
    boolean farAhead = messages >= MESSAGES_FAR_AHEAD && isStreaming();
    periodsFarAhead = farAhead ? Math.min(TIMED_PERIODS, periodsFarAhead + 1) : 0;
  }

  /**
   * Ends a period.
   *
   * @param hadSlack whether the receiver stood idle in it again and again
   */
  void endPeriod(long now, long lines, boolean hadSlack) {
    long nanos = now - periodStart;
    periodStart = now;
    costs[periods++ & (TIMED_PERIODS - 1)] = (double) nanos / (double) lines;
    // Noise only adds time, so the best of them counts.
    double cost = Double.MAX_VALUE;
    for (double each : costs) {
      cost = Math.min(cost, each);
    }
    if (hadSlack || nanos > SLOWEST_PERIOD_NANOS) {
      noteSlack();
    } else if (!saturated) {
      saturated = true;
      periodsUntilTrial = Math.max(periodsUntilTrial, TIMED_PERIODS);
    } else if (periodsFarAhead == TIMED_PERIODS && trialPeriods < 0) {
      referenceCost = cost;
      periodsUnlikeReference = 0;
      periodsUntilTrial = Math.max(periodsUntilTrial, periodsPerTrial);
    } else if (trialPeriods < 0) {
      if (makesTrials) {
        considerTrial(cost);
      }
    } else if (++trialPeriods >= TIMED_PERIODS
        && (trialPeriods == periodsPerTrial || cost > CLEAR_DIFFERENCE * referenceCost)) {
      judge(cost);
    }
  }

  private void considerTrial(double cost) {
    boolean unlike =
        cost > CLEAR_DIFFERENCE * referenceCost || referenceCost > CLEAR_DIFFERENCE * cost;
    periodsUnlikeReference = unlike ? periodsUnlikeReference + 1 : 0;
    if (--periodsUntilTrial <= 0
        || periodsUnlikeReference >= PERIODS_THAT_SHOW_A_CHANGE + periodsPerTrial) {
      referenceCost = cost;
      periodsUnlikeReference = 0;
      trialPeriods = 0;
    }
  }

  private void judge(double cost) {
    trialPeriods = -1;
    boolean won =
        prefersStreaming
            ? cost < STREAMING_HANDICAP * referenceCost
            : STREAMING_HANDICAP * cost < referenceCost || periodsFarAhead == TIMED_PERIODS;
    if (won) {
      prefersStreaming = !prefersStreaming;
      referenceCost = cost;
      periodsBetweenTrials = FEWEST_PERIODS_BETWEEN_TRIALS;
    } else {
      periodsBetweenTrials = Math.min(MOST_PERIODS_BETWEEN_TRIALS, BACKOFF * periodsBetweenTrials);
    }
    // The trial's own effect lasts a lap too.
    periodsUntilTrial = periodsBetweenTrials + periodsPerTrial;
  }
}
