package io.ringpipe.bench.soak;

import io.ringpipe.bench.soak.Findings.Fault;
import java.util.BitSet;

/** A pipe's batches: a reader gets one from its first part, and all flagged if it comes again. */
final class BatchAudit implements Event.Listener {
  private static final int READER = 1;

  private final Findings findings;

  /** The messages that are in a batch and are not its first. */
  private final BitSet laterParts = new BitSet();

  /** The last message that the present reader has had, and that any reader has had. */
  private long previous;

  private long highest;
  private boolean repeating;
  private long repeats;

  /** A reader of release 1.0 consumes and flags a batch part by part. */
  private boolean readerIsOld;

  private long highestOfOld;

  BatchAudit(Findings findings) {
    this.findings = findings;
  }

  void heldBy(int end, boolean firstRelease) {
    if (end == READER) {
      readerIsOld = firstRelease;
    }
  }

  @Override
  public void onEvent(int end, Event event, long sequence, long detail, long nanos) {
    if (event == Event.OFFERED && detail > 1) {
      laterParts.set(Math.toIntExact(sequence - detail + 2), Math.toIntExact(sequence + 1));
    } else if (event == Event.OPENED && end == READER) {
      previous = 0;
    } else if (event == Event.HANDLED || event == Event.HANDLED_FLAGGED) {
      onHandled(sequence, event == Event.HANDLED_FLAGGED);
    }
  }

  private void onHandled(long sequence, boolean flagged) {
    if (!isLaterPart(sequence)) {
      repeating = sequence <= highest;
      repeats += repeating && isLaterPart(sequence + 1) ? 1 : 0;
    } else if (previous == 0 && sequence <= highestOfOld + 1) {
      repeating = false;
    } else if (previous != sequence - 1) {
      findings.add(Fault.TORN, "a reader got message " + sequence + " without its batch's start");
    } else if (repeating && !flagged && sequence > highest && !readerIsOld) {
      // QueueAudit reports the parts that had been handled before.
      findings.add(
          Fault.UNFLAGGED_DUPLICATES, "a batch came again with message " + sequence + " unflagged");
    }
    previous = sequence;
    highestOfOld = readerIsOld ? Math.max(highestOfOld, sequence) : highestOfOld;
    highest = Math.max(highest, sequence);
  }

  private boolean isLaterPart(long sequence) {
    return sequence > 0 && sequence < laterParts.length() && laterParts.get((int) sequence);
  }

  String remarks() {
    return repeats + " batches handled again";
  }
}
