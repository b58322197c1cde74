package io.ringpipe.bench.soak;

import io.ringpipe.bench.soak.Findings.Fault;
import java.util.stream.IntStream;

/** A broadcast's contract: from where a subscriber joins, received + lost = sent, in order. */
final class BroadcastAudit extends Audit {
  private static final int PUBLISHER = 0;

  /** For each subscriber's post, the number due next, or 0 before a new holder's first. */
  private final long[] expected;

  private long declaredLost;

  BroadcastAudit(Subject subject, Findings findings) {
    super(subject, findings);
    expected = new long[subject.posts];
  }

  @Override
  long startFor(int post) {
    return expected[post];
  }

  @Override
  void senderOpened(int post, long first) {
    String finding = "a publisher went on at " + first + " after " + settled[post] + " were sent";
    if (first <= settled[post]) {
      findings.add(Fault.LOST, settled[post] - first + 1, finding);
    } else if (first > offered[post] + 1) {
      findings.add(Fault.NEVER_SENT, finding);
    }
  }

  @Override
  void receiverOpened(int post, long first) {
    expected[post] = first;
  }

  @Override
  void sendReturned(int post, long first, long last) {
    // The numbers have no gaps, so the last one says it all.
  }

  @Override
  void onHandled(int post, long sequence, long lostBefore, boolean flagged) {
    long due = expected[post] == 0 ? sequence - lostBefore : expected[post];
    long excused = subject.isLossy(post) ? lostBefore : 0;
    declaredLost += excused;
    expected[post] = Math.max(due, sequence + 1);
    if (sequence == due + excused && sequence <= offered[PUBLISHER]) {
      return;
    }
    String finding =
        "post %d handled message %d with %d declared lost, where %d was due"
            .formatted(post, sequence, lostBefore, due);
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
    return IntStream.range(subject.senders, subject.posts)
        .filter(post -> Math.max(1, expected[post]) <= settled[PUBLISHER]);
  }

  @Override
  boolean isBalanced() {
    return laggards().findAny().isEmpty();
  }

  @Override
  void finish() {
    laggards()
        .forEach(
            post ->
                findings.add(
                    Fault.LOST,
                    settled[PUBLISHER] + 1 - Math.max(1, expected[post]),
                    "post " + post + " never got message " + expected[post]));
  }

  @Override
  String remarks() {
    return declaredLost + " declared lost to the lossy subscriber";
  }
}
