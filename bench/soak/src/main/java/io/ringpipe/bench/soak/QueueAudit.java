package io.ringpipe.bench.soak;

import io.ringpipe.bench.soak.Findings.Fault;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.stream.Stream;

/** A pipe's or ring's contract: each message to some receiver, and once more only if flagged. */
final class QueueAudit extends Audit {
  /** A batch whose sender was killed: all of it may arrive, or none. */
  private record InterruptedBatch(int sender, int first, int last) {}

  private final List<BitSet> seen;
  private final List<InterruptedBatch> interruptedBatches = new ArrayList<>();

  /** For each sender, the messages whose send returned before any handler had them. */
  private final List<BitSet> owed;

  /** For each receiver and sender, the highest number that its present holder has had. */
  private final long[][] highest;

  private final BatchAudit batches;
  private final DeferralAudit deferrals;

  private long outstanding;
  private long repeats;

  QueueAudit(Subject subject, Findings findings) {
    super(subject, findings);
    batches = new BatchAudit(findings);
    deferrals = new DeferralAudit(subject.ends, findings);
    seen = Stream.generate(BitSet::new).limit(subject.senders).toList();
    owed = Stream.generate(BitSet::new).limit(subject.senders).toList();
    highest = new long[subject.ends][subject.senders];
  }

  @Override
  void observe(int end, Event event, long sequence, long detail, long nanos) {
    deferrals.onEvent(end, event, sequence, detail, nanos);
    if (subject == Subject.PIPE) {
      batches.onEvent(end, event, sequence, detail, nanos);
    }
  }

  @Override
  void heldBy(int end, boolean firstRelease) {
    batches.heldBy(end, firstRelease);
  }

  @Override
  void senderOpened(int end, long first) {
    if (offered[end] > settled[end]) {
      interruptedBatches.add(
          new InterruptedBatch(end, index(settled[end] + 1), index(offered[end])));
    }
  }

  @Override
  void receiverOpened(int end, long first) {
    // A pipe's order holds across its readers.
    if (subject.kind == Subject.Kind.RING) {
      Arrays.fill(highest[end], 0);
    }
  }

  @Override
  void sendReturned(int end, long first, long last) {
    for (int number = index(first); number <= last; number++) {
      if (!seen.get(end).get(number)) {
        owed.get(end).set(number);
        outstanding++;
      }
    }
  }

  @Override
  void onHandled(int end, long sequence, long detail, boolean flagged) {
    int sender = (int) detail;
    if (!checkOffered(end, sender, sequence)) {
      return;
    }
    int number = index(sequence);
    boolean repeat = seen.get(sender).get(number);
    boolean mayBeLate = flagged && (repeat || subject.kind == Subject.Kind.RING);
    if (repeat && !flagged) {
      findings.add(
          Fault.UNFLAGGED_DUPLICATES, describe(end, sender, sequence) + " again, unflagged");
    } else if (sequence < highest[end][sender] && !mayBeLate) {
      findings.add(
          Fault.OUT_OF_ORDER, describe(end, sender, sequence) + " after " + highest[end][sender]);
    }
    repeats += repeat && flagged ? 1 : 0;
    highest[end][sender] = Math.max(highest[end][sender], sequence);
    seen.get(sender).set(number);
    outstanding -= !repeat && owed.get(sender).get(number) ? 1 : 0;
  }

  private static int index(long sequence) {
    return Math.toIntExact(sequence);
  }

  @Override
  boolean isBalanced() {
    return outstanding == 0 && deferrals.isBalanced();
  }

  @Override
  void finish() {
    deferrals.finish();
    for (int sender = 0; sender < subject.senders; sender++) {
      BitSet lost = (BitSet) owed.get(sender).clone();
      lost.andNot(seen.get(sender));
      if (!lost.isEmpty()) {
        findings.add(
            Fault.LOST,
            lost.cardinality(),
            "nobody handled message " + lost.nextSetBit(0) + " of sender " + sender);
      }
    }
    for (InterruptedBatch batch : interruptedBatches) {
      int parts = seen.get(batch.sender).get(batch.first, batch.last + 1).cardinality();
      if (parts != 0 && parts != batch.last - batch.first + 1) {
        findings.add(Fault.TORN, "only " + parts + " parts arrived of the batch " + batch);
      }
    }
  }

  @Override
  String remarks() {
    return repeats
        + " handled again and flagged, "
        + deferrals.remarks()
        + (subject == Subject.PIPE ? ", " + batches.remarks() : "");
  }
}
