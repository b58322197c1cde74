package io.ringpipe.bench.soak;

import io.ringpipe.bench.soak.Findings.Fault;
import java.util.stream.IntStream;

/** A broadcast's contract: from where a subscriber joins, received + lost = sent, in order. */
final class BroadcastAudit extends Audit {
  private static final int PUBLISHER = 0;

  /** For each subscriber, the number due next, or 0 before a new holder's first. */
  private final long[] expected;

  private long declaredLost;

  BroadcastAudit(Subject subject, Findings findings) {
    super(subject, findings);
    expected = new long[subject.ends];
  }

  @Override
  long startFor(int end) {
    return expected[end];
  }

  @Override
  void senderOpened(int end, long first) {
    String finding = "a publisher went on at " + first + " after " + settled[end] + " were sent";
    if (first <= settled[end]) {
      findings.add(Fault.LOST, settled[end] - first + 1, finding);
    } else if (first > offered[end] + 1) {
      findings.add(Fault.NEVER_SENT, finding);
    }
  }

  @Override
  void receiverOpened(int end, long first) {
    expected[end] = first;
  }

  @Override
  void onHandled(int end, long sequence, long lostBefore, boolean flagged) {
    long due = expected[end] == 0 ? sequence - lostBefore : expected[end];
    long excused = subject.isLossy(end) ? lostBefore : 0;
    declaredLost += excused;
    expected[end] = Math.max(due, sequence + 1);
    if (sequence == due + excused && sequence <= offered[PUBLISHER]) {
      return;
    }
    String finding =
        "end %d handled message %d with %d declared lost, where %d was due"
            .formatted(end, sequence, lostBefore, due);
    if (sequence > offered[PUBLISHER]) {
      findings.add(Fault.NEVER_SENT, finding);
    } else if (sequence < due) {
      findings.add(Fault.UNFLAGGED_DUPLICATES, finding);
    } else if (sequence < due + excused) {
      findings.add(Fault.OUT_OF_ORDER, finding);
    } else {
      findings.add(Fault.LOST, sequence - due - excused, finding);
    }
  }

  private IntStream laggards() {
    return IntStream.range(subject.senders, subject.ends)
        .filter(end -> Math.max(1, expected[end]) <= settled[PUBLISHER]);
  }

  @Override
  boolean isBalanced() {
    return laggards().findAny().isEmpty();
  }

  @Override
  void finish() {
    laggards()
        .forEach(
            end ->
                findings.add(
                    Fault.LOST,
                    settled[PUBLISHER] + 1 - Math.max(1, expected[end]),
                    "end " + end + " never got message " + expected[end]));
  }

  @Override
  String remarks() {
    return declaredLost + " declared lost to the lossy subscriber";
  }
}
