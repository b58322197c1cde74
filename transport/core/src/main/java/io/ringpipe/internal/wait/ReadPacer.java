package io.ringpipe.internal.wait;

import io.ringpipe.internal.memory.Memory;
import org.agrona.concurrent.NanoClock;

/**
 * Fits a receiver's reads to its traffic.
 *
 * <p>Once in 65,536 messages the receiver holds off for 16 µs, and counts how far the sender gets
 * ahead. A sender that waits for replies, or sends at a leisurely pace, does not get far. If it
 * fills 64 cache lines, the receiver stores back the lines that it reads. If it sends 320 messages,
 * the receiver also streams: it holds off whenever it has caught up, until the sender falls short
 * three times in a row. While most messages come alone, it asks for a cache line for each.
 */
public final class ReadPacer {
  /** More requests than this are seldom in flight. */
  private static final int USUAL_STREAMING_LEAD = 320;

  private static final long HOLD_OFF_NANOS = 16_000;
  private static final int MESSAGES_BEFORE_FIRST_COUNT = 1024;
  private static final int MESSAGES_BETWEEN_COUNTS = 65_536;
  private static final int LINES_AHEAD_TO_STORE_BACK = 64;
  private static final int SHORTFALLS_THAT_END_A_STREAM = 3;
  private static final int MESSAGES_PER_REVIEW = 64;
  private static final int TOP_LONE_SCORE = 4;
  private static final int LONGEST_UNTIMED_MESSAGE = 8 << 10;
  private static final int FASTEST_BYTES_PER_NANO = 128;

  /** The messages that wait for a receiver. */
  public interface Backlog {
    /** Counts them, up to {@code most}. It changes nothing. */
    int countWaiting(int most);

    /** Returns the length of the last message received, as a guide to theirs. */
    int lastLength();

    /** Returns how many must come during one hold-off for the receiver to stream. */
    default int streamingLead() {
      return USUAL_STREAMING_LEAD;
    }
  }

  private final Memory memory;
  private final NanoClock clock;
  private final Backlog backlog;
  private final SpinDelay delay;

  private boolean waited;
  private boolean holdsOff;
  private boolean storesBack;

  /** How many more times the sender may fall short. The receiver streams while this is positive. */
  private int shortfallsLeft;

  // The usual poll only counts down. While the receiver streams, every poll is reviewed.
  private int untilReview = MESSAGES_PER_REVIEW;
  private int reviewedAfter = MESSAGES_PER_REVIEW;

  private long untilCount = MESSAGES_BEFORE_FIRST_COUNT;
  private long sinceCaughtUp;
  private int loneScore;
  private long lastLongMessage;

  public ReadPacer(Memory memory, NanoClock clock, Backlog backlog) {
    this.memory = memory;
    this.clock = clock;
    this.backlog = backlog;
    delay = new SpinDelay(clock);
  }

  /** Tells whether rate counts for more than latency just now. */
  public boolean isStreaming() {
    return shortfallsLeft > 0;
  }

  /** Tells whether to take the lines that were read out of the sender's cache. */
  public boolean storesBack() {
    return storesBack;
  }

  /** Stores back a payload's cache lines, once its handler has returned. */
  public void storeBack(int offset, int length) {
    if (length <= LONGEST_UNTIMED_MESSAGE) {
      memory.evictRangeFromOthers(offset, length);
      return;
    }
    // If long messages pass faster than memory can be read, most of their lines were not touched.
    if (clock.nanoTime() - lastLongMessage >= length / FASTEST_BYTES_PER_NANO) {
      memory.evictRangeFromOthers(offset, length);
    }
    lastLongMessage = clock.nanoTime();
  }

  /** Tells whether a look has found nothing since the last poll that found something. */
  public boolean hasWaited() {
    return waited;
  }

  /** Waits out a hold-off, if one is running. */
  public void beforeLooking() {
    if (holdsOff) {
      finishHoldingOff();
    }
  }

  /** Notes that a poll delivered so many messages, and would have taken {@code limit}. */
  public void received(int count, int limit) {
    waited = false;
    if ((untilReview -= count) <= 0) {
      review(count, limit);
    }
  }

  /** Notes a look that found no message. */
  public void foundNothing() {
    waited = true;
    if (sinceCaughtUp != 0) {
      caughtUp();
    }
  }

  private void review(int count, int limit) {
    untilCount -= (long) reviewedAfter - untilReview;
    boolean alone = false;
    if (isStreaming()) {
      sinceCaughtUp += count;
      if (count < limit) {
        caughtUp();
      }
    } else {
      alone = count == 1 && (limit > 1 || backlog.countWaiting(1) == 0);
      askForSpreading(alone);
    }
    if (untilCount <= 0 && !alone && !holdsOff) {
      int lead = backlog.countWaiting(backlog.streamingLead());
      if (lead == backlog.streamingLead()) {
        counted(lead);
      } else {
        beginHoldingOff();
      }
    }
    untilReview = reviewedAfter = isStreaming() ? 1 : MESSAGES_PER_REVIEW;
  }

  /** The hint changes only at either end of the score, since that costs the sender a cache miss. */
  private void askForSpreading(boolean alone) {
    loneScore = Math.max(0, Math.min(TOP_LONE_SCORE, loneScore + (alone ? 1 : -1)));
    if (loneScore == 0 || loneScore == TOP_LONE_SCORE) {
      SpreadHint.set(memory, alone);
    }
  }

  private void caughtUp() {
    // This lead includes what came during the reading, so it can end a stream and not prove one.
    if (untilCount > 0) {
      judge(sinceCaughtUp);
    }
    sinceCaughtUp = 0;
    if (isStreaming()) {
      beginHoldingOff();
    }
  }

  private void beginHoldingOff() {
    holdsOff = true;
    delay.start(HOLD_OFF_NANOS);
  }

  private void finishHoldingOff() {
    holdsOff = false;
    delay.finish();
    if (untilCount <= 0) {
      counted(backlog.countWaiting(backlog.streamingLead()));
    }
  }

  private void counted(int lead) {
    judge(lead);
    // A stream that fell short is counted again at once, since its sender may have been preempted.
    if (shortfallsLeft == 0 || shortfallsLeft == SHORTFALLS_THAT_END_A_STREAM) {
      untilCount = MESSAGES_BETWEEN_COUNTS;
    }
  }

  private void judge(long lead) {
    shortfallsLeft =
        lead >= backlog.streamingLead()
            ? SHORTFALLS_THAT_END_A_STREAM
            : Math.max(0, shortfallsLeft - 1);
    long lines = lead * (1 + backlog.lastLength() / Memory.CACHE_LINE);
    storesBack = isStreaming() || lines >= LINES_AHEAD_TO_STORE_BACK;
    if (isStreaming()) {
      loneScore = 0;
      SpreadHint.set(memory, false);
    }
  }
}
