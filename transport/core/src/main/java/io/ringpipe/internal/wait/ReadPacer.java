package io.ringpipe.internal.wait;

import io.ringpipe.internal.memory.Memory;
import org.agrona.concurrent.NanoClock;

/**
 * Adapts how a receiver reads to the traffic that it gets.
 *
 * <p>Once in 65,536 messages the receiver pauses for 16 µs, which is called a hold-off, and
 * measures the sender's lead: the messages that are then waiting. A sender that waits for replies,
 * or sends slowly, has a small lead, and the receiver goes on reading each message at once. A
 * larger lead has two effects:
 *
 * <ul>
 *   <li>From 64 cache lines on, the receiver stores back each line that it has read. That takes the
 *       line out of the sender's cache, which makes its reuse cheaper.
 *   <li>From 320 messages on, the receiver also streams: it holds off whenever it has caught up,
 *       and then reads a batch. It stops when the lead has been too small three times in a row.
 * </ul>
 *
 * <p>While most messages arrive one or two at a time, the receiver asks the sender to give each its
 * own cache line.
 */
public final class ReadPacer {
  /** More requests than this are seldom in flight. */
  private static final int DEFAULT_STREAMING_LEAD = 320;

  private static final long HOLD_OFF_NANOS = 16_000;
  private static final int MESSAGES_BEFORE_FIRST_MEASUREMENT = 1024;
  private static final int MESSAGES_BETWEEN_MEASUREMENTS = 65_536;
  private static final int LINES_AHEAD_TO_STORE_BACK = 64;
  private static final int SHORTFALLS_THAT_END_A_STREAM = 3;
  private static final int MESSAGES_PER_REVIEW = 64;
  private static final int TOP_SPARSE_SCORE = 4;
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
      return DEFAULT_STREAMING_LEAD;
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

  // Most polls only count down. While the receiver streams, every poll is reviewed.
  private long untilReview = MESSAGES_PER_REVIEW;
  private int reviewInterval = MESSAGES_PER_REVIEW;

  private long untilMeasurement = MESSAGES_BEFORE_FIRST_MEASUREMENT;
  private long sinceCaughtUp;
  private int sparseScore;
  private long lastLongMessage;

  public ReadPacer(Memory memory, NanoClock clock, Backlog backlog) {
    this.memory = memory;
    this.clock = clock;
    this.backlog = backlog;
    delay = new SpinDelay(clock);
  }

  /** Tells whether the receiver is streaming, which favours throughput over latency. */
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

  /** Does as {@link #received}, but leaves any review to a later call of that. */
  public void receivedQuickly(int count) {
    waited = false;
    untilReview -= count;
  }

  /** Tells whether the next look must call {@link #beforeLooking}. */
  public boolean mayHoldOff() {
    return holdsOff || isStreaming();
  }

  /** Notes a look that found no message. */
  public void foundNothing() {
    waited = true;
    if (sinceCaughtUp != 0) {
      caughtUp();
    }
  }

  private void review(int count, int limit) {
    untilMeasurement -= reviewInterval - untilReview;
    boolean alone = false;
    if (isStreaming()) {
      sinceCaughtUp += count;
      if (count < limit) {
        caughtUp();
      }
    } else {
      alone = count == 1 && (limit > 1 || backlog.countWaiting(1) == 0);
      updateSpreadHint(alone || (count == 2 && limit > 2));
    }
    if (untilMeasurement <= 0 && !alone && !holdsOff) {
      int lead = backlog.countWaiting(backlog.streamingLead());
      if (lead == backlog.streamingLead()) {
        onLeadMeasured(lead);
      } else {
        beginHoldingOff();
      }
    }
    reviewInterval = isStreaming() ? 1 : MESSAGES_PER_REVIEW;
    untilReview = reviewInterval;
  }

  /** The hint changes only at either end of the score, since that costs the sender a cache miss. */
  private void updateSpreadHint(boolean sparse) {
    sparseScore = Math.max(0, Math.min(TOP_SPARSE_SCORE, sparseScore + (sparse ? 1 : -1)));
    if (sparseScore == 0 || sparseScore == TOP_SPARSE_SCORE) {
      SpreadHint.set(memory, sparse);
    }
  }

  private void caughtUp() {
    // This lead includes messages that arrived while reading, so it is too high to start streaming.
    // It can only keep streaming on, or end it.
    if (untilMeasurement > 0) {
      chooseMode(sinceCaughtUp);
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
    if (untilMeasurement <= 0) {
      onLeadMeasured(backlog.countWaiting(backlog.streamingLead()));
    }
  }

  private void onLeadMeasured(int lead) {
    chooseMode(lead);
    // After one small lead, measure again at once: the sender may only have been preempted.
    if (shortfallsLeft == 0 || shortfallsLeft == SHORTFALLS_THAT_END_A_STREAM) {
      untilMeasurement = MESSAGES_BETWEEN_MEASUREMENTS;
    }
  }

  private void chooseMode(long lead) {
    shortfallsLeft =
        lead >= backlog.streamingLead()
            ? SHORTFALLS_THAT_END_A_STREAM
            : Math.max(0, shortfallsLeft - 1);
    long lines = lead * (1 + backlog.lastLength() / Memory.CACHE_LINE);
    storesBack = isStreaming() || lines >= LINES_AHEAD_TO_STORE_BACK;
    if (isStreaming()) {
      sparseScore = 0;
      SpreadHint.set(memory, false);
    }
  }
}
