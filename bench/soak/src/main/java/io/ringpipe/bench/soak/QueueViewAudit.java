package io.ringpipe.bench.soak;

import io.ringpipe.bench.soak.Findings.Fault;
import java.util.BitSet;
import java.util.List;
import java.util.stream.Stream;

/** Each value goes to at most one taker, and a take that is killed may lose one value. */
final class QueueViewAudit extends Audit {
  private final List<BitSet> taken;

  /** For each sender, the values whose put has returned and that nobody has taken. */
  private final List<BitSet> owed;

  private final int[] takesInProgress;

  private long killedTakes;

  QueueViewAudit(Findings findings) {
    super(Subject.QUEUE_VIEW, findings);
    taken = Stream.generate(BitSet::new).limit(subject.senders).toList();
    owed = Stream.generate(BitSet::new).limit(subject.senders).toList();
    takesInProgress = new int[subject.ends];
  }

  @Override
  void observe(int end, Event event, long sequence, long detail, long nanos) {
    switch (event) {
      case TAKING -> takesInProgress[end]++;
      case HANDLED, TORN, TOOK_NOTHING -> takesInProgress[end]--;
      default -> {}
    }
  }

  @Override
  void receiverOpened(int end, long first) {
    killedTakes += takesInProgress[end];
    takesInProgress[end] = 0;
  }

  @Override
  void sendReturned(int end, long first, long last) {
    int number = Math.toIntExact(last);
    owed.get(end).set(number, !taken.get(end).get(number));
  }

  @Override
  void onHandled(int end, long sequence, long detail, boolean flagged) {
    int sender = (int) detail;
    if (checkOffered(end, sender, sequence)) {
      int number = Math.toIntExact(sequence);
      if (taken.get(sender).get(number)) {
        findings.add(Fault.UNFLAGGED_DUPLICATES, describe(end, sender, sequence) + " again");
      }
      taken.get(sender).set(number);
      owed.get(sender).clear(number);
    }
  }

  private long missing() {
    return owed.stream().mapToLong(BitSet::cardinality).sum();
  }

  @Override
  boolean isBalanced() {
    return missing() <= killedTakes;
  }

  @Override
  void finish() {
    if (!isBalanced()) {
      findings.add(Fault.LOST, missing() - killedTakes, remarks());
    }
  }

  @Override
  String remarks() {
    return missing() + " never taken, with " + killedTakes + " takes killed";
  }
}
