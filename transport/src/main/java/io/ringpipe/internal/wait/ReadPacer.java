package io.ringpipe.internal.wait;

import io.ringpipe.internal.memory.Memory;
import org.agrona.concurrent.NanoClock;

/**
 * Fits a receiver's reads to its traffic.
 *
 * <p>In a saturated stream it delays the next read after catching up, so that the receiver does not
 * pull away a cache line that the sender is still filling. When messages come one at a time, it
 * asks the sender to give each a line of its own. Anything between is read at once.
 */
public final class ReadPacer {
  private static final long DELAY_NANOS_PER_MESSAGE = 100;
  private static final long LONGEST_DELAY_NANOS = 16_000;

  /** So many looks in a row that find nothing take microseconds, which no saturated sender does. */
  private static final int EMPTY_LOOKS_IN_A_GAP = 256;

  private static final int LINES_THAT_TAKE_A_GAP = 16;
  private static final int GAPS_THAT_SHOW_SLACK = 4;

  // Catching up after few messages earns a point, and each further message costs one. The hint is
  // set at the top score and cleared at 0, since each change costs the sender a cache miss.
  private static final int TOP_SCORE = 16;
  private static final int FEW_MESSAGES = 4;

  /**
   * A stream's sender gets ahead whenever the receiver is held up. One that never does is waiting
   * for replies, and even a trial of streaming mode would slow it.
   */
  private static final int PERIODS_THAT_SHOW_LOCKSTEP = 16;

  /** For a longer message it pays to find out whether the handler has read it. */
  public static final int LONGEST_UNTIMED_MESSAGE = 8192;

  private static final int SHORT_FRAME_LENGTH = 40;

  private final Memory memory;
  private final NanoClock clock;
  private final SpinDelay delay;
  private final StreamDetector detector;

  private long delayNanosPerMessage = DELAY_NANOS_PER_MESSAGE;
  private boolean streaming;
  private long linesLeftInPeriod = StreamDetector.LINES_PER_PERIOD;
  private int gapsInPeriod;
  private int catchUpsInPeriod;
  private long messagesCaughtUpInPeriod;
  private boolean hadSlack;
  private int periodsWithoutBacklog = PERIODS_THAT_SHOW_LOCKSTEP;
  private int emptyLooks;
  private long sinceCaughtUp;
  private int score;
  private long handlerStart;

  public ReadPacer(Memory memory, NanoClock clock, long capacity) {
    this.memory = memory;
    this.clock = clock;
    delay = new SpinDelay(clock);
    detector = new StreamDetector(clock.nanoTime(), capacity / SHORT_FRAME_LENGTH);
  }

  /**
   * Streams whenever the sender is saturated, with no trials. The delay must be longer than the
   * sender's time for a message, or it dies away.
   */
  public void alwaysStream(long delayNanosPerMessage) {
    this.delayNanosPerMessage = delayNanosPerMessage;
    detector.alwaysPreferStreaming();
  }

  /** Tells whether rate counts for more than latency just now. */
  public boolean isStreaming() {
    return streaming;
  }

  /** Tells whether the last look found nothing, so the next message has probably come alone. */
  public boolean expectsLoneMessage() {
    return emptyLooks != 0 && !streaming;
  }

  /** Waits out the delay, if one is running. */
  public void beforeLooking() {
    if (streaming) {
      delay.finish();
    }
  }

  /** Notes a look that found nothing, before any message. */
  public void foundNothing() {
    if (sinceCaughtUp != 0) {
      caughtUp();
    }
    if (++emptyLooks == EMPTY_LOOKS_IN_A_GAP && ++gapsInPeriod == GAPS_THAT_SHOW_SLACK) {
      hadSlack = true;
      detector.noteSlack();
      streaming = false;
    }
  }

  /** Notes that a handler is about to get a message that may span many cache lines. */
  public void beforeHandling(int length) {
    if (length > LONGEST_UNTIMED_MESSAGE) {
      handlerStart = clock.nanoTime();
    }
  }

  /**
   * Counts the lines of a message that spans several and has been handled. Returns whether to evict
   * them from the sender's cache.
   */
  public boolean shouldEvict(int length) {
    int lines = length / Memory.CACHE_LINE;
    // No handler reads a line in a nanosecond, and one that reads little must not pay for them all.
    if (length > LONGEST_UNTIMED_MESSAGE && clock.nanoTime() - handlerStart < lines) {
      return false;
    }
    linesLeftInPeriod -= lines;
    periodsWithoutBacklog = 0;
    // The wait while the sender wrote it was no idle time.
    if (lines >= LINES_THAT_TAKE_A_GAP && emptyLooks >= EMPTY_LOOKS_IN_A_GAP) {
      emptyLooks = 0;
      gapsInPeriod--;
    }
    return streaming;
  }

  /** Notes a stretch of bytes for which the sender had to map pages. That wait was no idle time. */
  public void senderMappedPages(int bytes) {
    linesLeftInPeriod -= bytes / Memory.CACHE_LINE;
    gapsInPeriod--;
  }

  /** Notes the messages of one poll. */
  public void received(int count) {
    emptyLooks = 0;
    sinceCaughtUp += count;
    if (sinceCaughtUp > FEW_MESSAGES) {
      periodsWithoutBacklog = 0;
    }
    linesLeftInPeriod -= count;
    if (linesLeftInPeriod <= 0) {
      endPeriod();
    }
  }

  private void endPeriod() {
    hadSlack = gapsInPeriod >= GAPS_THAT_SHOW_SLACK;
    periodsWithoutBacklog = Math.min(PERIODS_THAT_SHOW_LOCKSTEP, periodsWithoutBacklog + 1);
    detector.noteLead(
        catchUpsInPeriod == 0 ? sinceCaughtUp : messagesCaughtUpInPeriod / catchUpsInPeriod);
    catchUpsInPeriod = 0;
    messagesCaughtUpInPeriod = 0;
    detector.endPeriod(
        clock.nanoTime(),
        StreamDetector.LINES_PER_PERIOD - linesLeftInPeriod,
        hadSlack || periodsWithoutBacklog == PERIODS_THAT_SHOW_LOCKSTEP);
    streaming = detector.isStreaming();
    linesLeftInPeriod = StreamDetector.LINES_PER_PERIOD;
    gapsInPeriod = 0;
    // A receiver that never catches up must clear the hint too.
    if (streaming || sinceCaughtUp > TOP_SCORE) {
      setScore(0);
    }
  }

  /** Notes that the last poll left no message behind. */
  public void caughtUp() {
    long count = sinceCaughtUp;
    sinceCaughtUp = 0;
    if (streaming) {
      startDelay(count);
    } else if (count > 0) {
      scoreBatch(count);
    }
  }

  private void scoreBatch(long count) {
    // With idle time between bursts, a few messages in a row cost the sender nothing.
    int few = hadSlack ? FEW_MESSAGES : 1;
    if (count <= few) {
      if (score < TOP_SCORE) {
        setScore(score + 1);
      }
    } else if (score > 0) {
      setScore((int) Math.max(0, score - (count - few)));
    }
  }

  private void startDelay(long count) {
    if (count > 0) {
      catchUpsInPeriod++;
      messagesCaughtUpInPeriod += count;
    }
    detector.checkPace(delay.start(Math.min(LONGEST_DELAY_NANOS, count * delayNanosPerMessage)));
    streaming = detector.isStreaming();
  }

  private void setScore(int points) {
    score = points;
    if (points == 0 || points == TOP_SCORE) {
      SpreadHint.set(memory, points != 0);
    }
  }
}
