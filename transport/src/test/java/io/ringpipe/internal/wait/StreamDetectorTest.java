package io.ringpipe.internal.wait;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.util.ArrayDeque;
import java.util.Collections;
import java.util.Deque;
import org.junit.jupiter.api.Test;

class StreamDetectorTest {
  private static final int PERIODS = 20_000;
  private static final int LAP_PERIODS = 12;

  private final StreamDetector detector =
      new StreamDetector(0, (long) LAP_PERIODS * StreamDetector.LINES_PER_PERIOD);
  private long now;

  /** Runs traffic that takes so long per line in each mode, and returns the share streamed. */
  private double shareStreamed(double plainNanos, double streamingNanos) {
    return shareStreamed(plainNanos, streamingNanos, 0);
  }

  private double shareStreamed(double plainNanos, double streamingNanos, int senderLead) {
    int streamed = 0;
    for (int i = 0; i < PERIODS; i++) {
      streamed += detector.isStreaming() ? 1 : 0;
      now +=
          (long)
              (StreamDetector.LINES_PER_PERIOD
                  * (detector.isStreaming() ? streamingNanos : plainNanos));
      detector.noteLead(senderLead);
      detector.endPeriod(now, StreamDetector.LINES_PER_PERIOD, false);
    }
    return (double) streamed / PERIODS;
  }

  @Test
  void itFollowsWhicheverModeIsFaster() {
    assertTrue(shareStreamed(30, 10) > 0.95);
    shareStreamed(40, 90);
    assertTrue(shareStreamed(40, 90) < 0.01);
    shareStreamed(30, 10);
    assertTrue(shareStreamed(30, 10) > 0.95);
  }

  @Test
  void aGainThatShowsOnlyALapLaterIsFoundThoughTimeSlicesInterrupt() {
    Deque<Boolean> lastLap = new ArrayDeque<>(Collections.nCopies(LAP_PERIODS, false));
    int streamed = 0;
    for (int i = 0; i < PERIODS; i++) {
      streamed += detector.isStreaming() ? 1 : 0;
      lastLap.add(detector.isStreaming());
      now += StreamDetector.LINES_PER_PERIOD * (lastLap.remove() ? 10L : 40L);
      now += i % 10 == 0 ? 2 * StreamDetector.SLOWEST_PERIOD_NANOS : 0;
      detector.endPeriod(now, StreamDetector.LINES_PER_PERIOD, false);
    }
    assertTrue(streamed > 0.8 * PERIODS, streamed + " periods");
  }

  @Test
  void burstsWithIdleTimeBetweenThemAreNeverDelayed() {
    shareStreamed(30, 10);
    for (int i = 0; i < PERIODS; i++) {
      now += 100_000;
      detector.endPeriod(now, StreamDetector.LINES_PER_PERIOD, true);
      assertFalse(detector.isStreaming());
    }
  }

  @Test
  void aSenderThatSetsThePaceIsNotDelayed() {
    assertTrue(shareStreamed(50, 50) < 0.01);
  }

  @Test
  void aSenderThatGetsFarAheadIsStreamedWithNoMoreTrials() {
    shareStreamed(10, 10, StreamDetector.MESSAGES_FAR_AHEAD);
    assertEquals(1.0, shareStreamed(10, 10, StreamDetector.MESSAGES_FAR_AHEAD));
  }

  @Test
  void trialsResumeWhenTheSenderNoLongerGetsFarAhead() {
    shareStreamed(30, 10, StreamDetector.MESSAGES_FAR_AHEAD);
    assertTrue(shareStreamed(40, 90, StreamDetector.MESSAGES_FAR_AHEAD - 1) < 0.02);
  }

  @Test
  void slowTrafficIsNeverDelayedEvenOnTrial() {
    assertEquals(0.0, shareStreamed(500, 10));
  }

  @Test
  void streamingEndsAsSoonAsTheTrafficSlowsDown() {
    shareStreamed(30, 10);
    assertTrue(detector.isStreaming());
    detector.checkPace(now + StreamDetector.SLOWEST_PERIOD_NANOS + 1);
    assertFalse(detector.isStreaming());
  }
}
